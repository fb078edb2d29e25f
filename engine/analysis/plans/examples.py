"""A model's example, changed as far as a study's data and mandate require."""

from typing import Any

from ...errors import BallastError
from ...models.model import Inputs, OutOfReachError
from ...models.multi_period import MultiPeriod
from ..case import Case
from .side_by_side import most_that_divide

_MOST_CHANGES = 6


def opening_example(kind: type[MultiPeriod], case: Case) -> MultiPeriod | None:
    """`None` if no change to its own settings would let it start."""
    model, period = kind.model_validate(kind.example), 1 / case.market.periods_per_year
    if model.stated_years(case.market.periods_per_year) < 0.9 * period:
        longer = {"stages": model.stages, "stage_years": period}
        model = kind.model_validate(kind.example | kind.goal_over(model.stages * period) | longer)
    return case.keep("example", model, lambda: _mended(model, case.inputs, None))


def compared_example(
    kind: type[MultiPeriod], case: Case, years: float, steps: int, floor: float
) -> MultiPeriod:
    """Over another plan's horizon, with its floor. If it cannot start, the simulation says why."""
    model = kind.model_validate(kind.example_over(years))
    stages = most_that_divide(steps, model.stages)
    model = _changed(model, {"stages": stages} | ({} if model.floor is None else {"target": floor}), years)
    return (_mended(model, case.inputs, years) or model).model_copy(update={"stage_years": None})


def _mended(model: MultiPeriod, inputs: Inputs, horizon: float | None) -> MultiPeriod | None:
    """Takes the ways out that the model offers itself. The user's data and mandate stay as they are."""
    has_eased = False
    for _ in range(_MOST_CHANGES):
        try:
            model.check_start(inputs)
        except BallastError as error:
            if isinstance(error, OutOfReachError) and not has_eased:
                # Its first way out is the very most, where there is nothing left to plan.
                plans = list(model.bolder_and_safer(inputs).values())
                model, has_eased = plans[len(plans) // 2], True
            elif changes := _way_out(error, model, horizon):
                model = _changed(model, changes, horizon)
            else:
                return None
        else:
            return model
    return None


def _way_out(error: BallastError, model: MultiPeriod, horizon: float | None) -> dict[str, Any]:
    free = {f"model.{key}" for key in type(model).model_fields if not (horizon and key == "stage_years")}
    changes = next((fix.changes for fix in error.fixes if fix.changes.keys() <= free), {})
    return {path.removeprefix("model."): value for path, value in changes.items()}


def _changed(model: MultiPeriod, changes: dict[str, Any], horizon: float | None) -> MultiPeriod:
    settings = model.model_dump(exclude_none=True) | changes
    if horizon:
        settings["stage_years"] = horizon / settings["stages"]
    return type(model).model_validate(settings)
