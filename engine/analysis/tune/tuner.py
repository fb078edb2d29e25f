"""The four parts of tuning a study, each of which can run by itself."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from ...cache import key_of
from ...errors import BallastError, Fix, InputError, Notice, suggest
from ...models.worst_case.model import WorstCase
from ...parallel import cores, crew_size
from ...study import StudyLike, load_study
from ..backtest.trial import Trial
from ..case import Case
from ..errand import Errand, Progress
from .dials import Dial, chosen_dials, dials_of
from .sizes import Sizes, sizes_of
from .stability import Resampling, Stability
from .sweep import Sweep, Sweeper
from .walks import WalkMap, Walks

T = TypeVar("T")
PARTS = ("sweep", "sizing", "out_of_sample", "stability")
_POINTS, _SLOW_POINTS, _REGRETS, _SLOW_REGRETS = 21, 7, 9, 4
_WORTH_SHARING = 200
"""With fewer quick solves, another process would not pay for its start."""
_NO_DOUBT = Notice(
    "This study trusts its estimates, so there is no doubt to tune.",
    (
        Fix(
            "Doubt all estimates",
            {"model.ambiguity": {"kind": "ellipsoid", "delta": 1}, "tune.parameter": None},
        ),
    ),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Tuning:
    """A part that was not asked for is `None`, and so is one that the study cannot have, with a warning."""

    sweep: Sweep | None = None
    sizing: Sizes | None = None
    out_of_sample: WalkMap | None = None
    stability: Stability | None = None
    notices: tuple[Notice, ...] = ()

    @property
    def warnings(self) -> list[str]:
        return [notice.message for notice in self.notices]

    def to_dict(self) -> dict[str, Any]:
        parts = {name: getattr(self, name) for name in PARTS}
        return {name: part and part.to_dict() for name, part in parts.items()} | {"warnings": self.warnings}


@dataclass(frozen=True, eq=False)
class Tuner:
    case: Case
    workers: int | None = None

    @property
    def has_dials(self) -> bool:
        return bool(dials_of(self.case.study.model, self.case.estimates))

    @property
    def seconds_per_solve(self) -> float:
        """As the sweep found it, if there has been one. New estimates alone take some milliseconds."""
        sweep = self.sweep().finished() if self.has_dials else None
        return max(sweep.seconds_per_solve, 0.004) if sweep else 0.02 if self._is_quick else 5.0

    def sweep(self) -> Errand[Sweep]:
        tune, dial = self.case.study.tune, self._dials[0][0]
        return Errand(self._key("sweep", dial, tune.points, self._dials[1]), partial(self._swept, dial))

    def sizing(self) -> Errand[Sizes]:
        return Errand(self._key("sizing"), self._sized)

    def out_of_sample(self) -> Errand[WalkMap]:
        tune, walks = self.case.study.tune, self.walks
        key = self._key("walks", walks.trial.key, walks.dials, tune.side, tune.metric, tune.split)
        return Errand(key, partial(self._shared, walks.run, walks.solves))

    def stability(self) -> Errand[Stability]:
        tune, resampling = self.case.study.tune, self.resampling
        return Errand(
            self._key("stability", tune.resamples, tune.seed),
            partial(self._shared, resampling.run, resampling.solves),
        )

    @cached_property
    def walks(self) -> Walks:
        study = self.case.study
        alone = study.backtest.model_copy(
            update={"compare": (), "non_robust": False, "held_now": False, "benchmark": None}
        )
        return Walks(
            Trial.open(study.model_copy(update={"backtest": alone})),
            study.model,
            tuple(self._dials[0]),
            study.tune,
        )

    @property
    def resampling(self) -> Resampling:
        study = self.case.study
        return Resampling(
            study.model, self.case.inputs, study.estimates, study.tune, self.case.market.benchmark
        )

    @cached_property
    def _dials(self) -> tuple[list[Dial], list[Notice]]:
        return chosen_dials(self.case.study.model, self.case.estimates, self.case.study.tune)

    @cached_property
    def _is_quick(self) -> bool:
        return self.case.study.model.is_quick(self.case.inputs)

    def _shared(self, run: Callable[[int, Progress], T], solves: int, progress: Progress) -> T:
        """How many share it is decided where it runs, which may be another machine."""
        is_small = solves < _WORTH_SHARING and self._is_quick
        return run(self.workers or (1 if is_small else crew_size() or cores()), progress)

    def _key(self, kind: str, *parts: object) -> str:
        return key_of(kind, [*self.case.identity(self.case.study.model), repr(parts)])

    def _swept(self, dial: Dial, progress: Progress) -> Sweep:
        points, regrets = (_POINTS, _REGRETS) if self._is_quick else (_SLOW_POINTS, _SLOW_REGRETS)
        sweeper = Sweeper(
            self.case.study.model, self.case.inputs, dial, self.case.study.tune.points or points
        )
        model = self.case.study.model
        notices = (
            *self._dials[1],
            *[_NO_DOUBT] * (isinstance(model, WorstCase) and model == model.non_robust()),
        )
        # A quick sweep would end before another worker could start.
        workers = 1 if self._is_quick else crew_size() or 1
        return replace(sweeper.sweep(progress, workers), regret=sweeper.regret(regrets), notices=notices)

    def _sized(self, _: Progress) -> Sizes:
        """Drawn for the study's portfolio, or for an equal mix if there is none with any risk."""
        case, book = self.case, self.case.inputs.book
        try:
            exposure = (book.lines(case.solve(case.study.model).weights) - book.benchmark)[:-1]
        except BallastError:
            exposure = 0 * case.estimates.equal_mix
        return sizes_of(case.study.model, case.estimates, exposure)


def tune(
    study: StudyLike,
    parts: Collection[str] = PARTS,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Tuning:
    """Sweeps a setting, sizes the ellipsoid, walks a grid forward and resamples the history.

    `workers` is how many processes share the last two: all the cores if left out. `progress` gets the steps
    done and their total, for each part in turn. Raises as `optimize` does if no part can be had.
    """
    for name in {*parts} - {*PARTS}:
        raise InputError(f'Tuning has no part "{name}".{suggest(name, PARTS)}')
    if workers is not None and workers < 1:
        raise InputError(f"At least one worker is needed, not {workers}.")
    case, told = Case.open(load_study(study)), progress or (lambda *_: None)
    tuner, found, failures = Tuner(case, workers), dict[str, Any](), dict[str, BallastError]()
    notices = list(case.notices)
    for name in (each for each in PARTS if each in parts):
        try:
            found[name] = getattr(tuner, name)().run(lambda done, total, *_: told(done, total))
        except BallastError as error:
            if (error.field or "").startswith("tune.") and name == "sweep":
                raise
            failures[name] = error
        else:
            notices += found[name].notices
    if failures and not found.keys() - {"sizing"}:
        raise next(iter(failures.values()))
    left_out = [
        Notice(f"There is no {name.replace('_', '-')} part. {error.message}", error.fixes)
        for name, error in failures.items()
    ]
    return Tuning(**found, notices=(*left_out, *notices))
