"""Runs every stress test of a study."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...cache import key_of
from ...data.quality.finding import in_brief
from ...errors import InfeasibleError, Notice, Rank
from ...models.cash import cash_reason
from ...models.comparison.yardstick import outside_mandate
from ...study import StudyLike, load_study
from ..case import Case
from ..errand import Errand, Progress
from ..held import HeldNow, Withheld, held_now, held_outside_mandate
from ..naming import EQUAL_WEIGHT, NON_ROBUST
from .history import History
from .moments import on_other_trees, scaled_volatilities, sliding_correlations, wrong_moments
from .prices import replay_prices
from .results import Stress
from .reverse import Reversal
from .shocks import check_shocks, outside_fingerprints, shock
from .simulated import checked_steps, simulated
from .subjects import Subjects

_BOLDER = Notice("With a return target that binds, doubt makes a portfolio bolder, so it may lose more here.")
_TODAY_ONLY = Notice("These tests take the plan's first weights, and not its later trades, except on trees.")
_NOT_ON_TREES = Notice("Today's holdings are left out of the test on trees, which lack what is to be sold.")
_NO_HISTORY = Notice("Typed moments have no history, so there are no crises to replay.")


def stress_errand(case: Case) -> Errand[Stress]:
    """Its result lacks the notes on the data, which `noted` adds."""
    study = case.study
    check_shocks(case)
    checked_steps(study.stress, case.market.periods_per_year)
    found = held_now(case)
    held = found if isinstance(found, HeldNow) else None
    parts = [
        *case.identity(study.model),
        study.stress.model_dump_json(),
        study.data.model_dump_json(),
        found.key if found else "",
        repr((case.holdings.positions, study.mandate.locked)),
        *(each.fingerprint for each in replay_prices(case, held)),
        *outside_fingerprints(case),
    ]
    return Errand(key_of("stress", parts), partial(_tested, case, found))


def noted(case: Case, found: Stress) -> Stress:
    """With what is said of the data, which is never kept, since it may tell the age of prices."""
    held = held_now(case)
    if isinstance(held, Withheld):
        return replace(found, withheld=held, notices=(held, *found.notices, *case.notices))
    if found.no_proposal and held:  # The study's own mandate may not open.
        about = (*held.case.inputs.book.notices, *in_brief(case.data_notices), *case.holdings.notices)
        return replace(found, notices=(found.no_proposal, *held.notices, *found.notices, *about))
    return replace(found, notices=(*(held.notices if held else ()), *found.notices, *case.notices))


def _subjects(case: Case, held: HeldNow | Withheld | None) -> tuple[Subjects, Notice | None]:
    """And why there is no proposal among them, if there is none."""
    try:
        return Subjects.of(case, held if isinstance(held, HeldNow) else None), None
    except InfeasibleError as error:
        if isinstance(held, HeldNow):
            message = f"There is no proposal, so only today's holdings are tested. {error.message}"
            return Subjects.of_holdings(held), Notice(message, error.fixes, rank=Rank.HEADLINE)
        if held:
            raise error.retold(f"{error.message} {held.message}", error.field, error.fixes) from None
        raise


def _tested(case: Case, held: HeldNow | Withheld | None, progress: Progress) -> Stress:
    (subjects, no_proposal), settings = _subjects(case, held), case.study.stress
    progress(1, 3)
    history = None if case.market.returns is None else History(subjects)
    crises = history.crises(settings.start, settings.end) if history else []
    struck = shock(subjects, case)
    moments, moments_years = wrong_moments(subjects, settings.error, [settings.seed, 0])
    progress(2, 3)
    trees = on_other_trees(subjects.by_market[0], np.random.default_rng([settings.seed, 1]))
    outside = tuple(_outside_mandate(subjects))
    return Stress(
        weights=subjects.table.loc[subjects.listed],
        expected_returns=pd.Series({name: subjects.moments(name)[0] for name in subjects.weights}),
        crises=tuple(crises),
        shock=struck,
        correlations=_side_by_side(subjects, sliding_correlations),
        volatilities=_side_by_side(subjects, scaled_volatilities),
        adversary=pd.Series(subjects.worst_risks()),
        doubt=subjects.doubt.phrase,
        moments=moments,
        moments_years=moments_years,
        trees=trees,
        reverse=Reversal(subjects, settings.loss).reverse(),
        simulated=simulated(subjects, settings, [settings.seed, 2]),
        years=settings.years,
        no_proposal=no_proposal,
        outside=outside,
        notices=(
            *_about_proposal(subjects),
            *([_NOT_ON_TREES] if trees is not None and subjects.apart else []),
            *(history.notices if history else [_NO_HISTORY]),
            *outside,
        ),
    )


def _side_by_side(subjects: Subjects, test: Callable[[Subjects], pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([test(each) for each in subjects.by_market], axis=1)[list(subjects.weights)]


def _about_proposal(subjects: Subjects) -> Iterator[Notice]:
    if not subjects.results:
        return
    own, target = subjects.results[subjects.own], getattr(subjects.case.study.model, "min_return", None)
    if reason := cash_reason(own.notices):
        yield reason
    if own.plan is not None:
        yield _TODAY_ONLY
    is_bolder = target is not None and own.worst_return is not None and own.worst_return < target + 1e-5
    if is_bolder and NON_ROBUST in subjects.weights:
        yield _BOLDER


def _outside_mandate(subjects: Subjects) -> Iterator[Notice]:
    if not subjects.results:
        return
    book = subjects.case.inputs.book
    if EQUAL_WEIGHT in subjects.weights and subjects.own != EQUAL_WEIGHT:
        yield from outside_mandate(EQUAL_WEIGHT, subjects.weights[EQUAL_WEIGHT], book)
    if subjects.held:
        yield from held_outside_mandate(subjects.held, book)


def stress(study: StudyLike) -> Stress:
    """Puts the study's portfolio, its non-robust twin and any current holdings through every test.

    Raises as `optimize` does, except that a study with no feasible portfolio still has its holdings tested:
    `no_proposal` then says why.
    """
    case = Case.open(load_study(study))
    return noted(case, stress_errand(case).run(lambda *_: None))
