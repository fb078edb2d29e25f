"""How large a problem can be started, and which are over in a second."""

from dataclasses import dataclass

from ...errors import Fix, InputError
from ...wording import counted

_MOST_WORK, _QUICK_WORK, _QUICK_STAGES = 3e8, 2.5e6, 60
_MOST_DRAWS, _QUICK_DRAWS = 5e8, 1e7
_OVERHEAD = 8
"""A stage costs as much as if it had this many more assets."""
_FITTING_STEPS = 12
"""Fitting on a path costs as much as drawing this many more steps of it."""
FEWEST_PATHS = 100


@dataclass(frozen=True)
class Size:
    assets: int
    stages: int
    stage_years: float
    paths: int
    """Zero for the robust plan, which draws none."""

    @property
    def is_quick(self) -> bool:
        is_small = self.stages <= _QUICK_STAGES and self.stages * self._stage_work <= _QUICK_WORK
        return is_small and self.paths * self._path_draws <= _QUICK_DRAWS

    def check(self) -> None:
        if self.stages * self._stage_work > _MOST_WORK:
            raise self._too_many_stages()
        if self.paths * self._path_draws > _MOST_DRAWS:
            raise self._too_many_paths()

    @property
    def _stage_work(self) -> int:
        """Each stage has a dense block of loadings to factorise."""
        return (self.assets + _OVERHEAD) ** 3

    @property
    def _path_draws(self) -> int:
        return self.assets * (self.stages * max(round(12 * self.stage_years), 1) + _FITTING_STEPS)

    @property
    def _described(self) -> str:
        return f"{counted(self.assets, 'asset')} over {counted(self.stages, 'stage')}"

    def _too_many_stages(self) -> InputError:
        assets = int((_MOST_WORK / self.stages) ** (1 / 3)) - _OVERHEAD
        stages = int(_MOST_WORK / self._stage_work)
        message = f"{self._described} are too many to plan. The most is {counted(assets, 'asset')}"
        if not stages:
            return InputError(f"{message}.", "data.assets")
        fix = Fix(f"Use {counted(stages, 'stage')}", {"model.stages": stages})
        return InputError(
            f"{message}, or {counted(stages, 'stage')} with these assets.", "model.stages", [fix]
        )

    def _too_many_paths(self) -> InputError:
        most = int(_MOST_DRAWS / self._path_draws)
        message = f"{self.paths:,} paths of {self._described} are too many to fit on. The most is {most:,}."
        fix = Fix(f"Use {most:,} paths", {"model.paths": most})
        return InputError(message, "model.paths", [fix] * (most >= FEWEST_PATHS))
