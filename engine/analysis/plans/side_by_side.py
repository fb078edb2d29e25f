"""Plans of several models over one horizon, on one set of paths."""

from collections.abc import Sequence
from math import lcm

from ...errors import BallastError, Fix, InputError, Notice
from ...mandate import Book
from ...models.multi_period import MultiPeriod
from ...models.result import Result
from ...scenarios.stages import FIELD as STAGE_LENGTH
from ...wording import counted, duration, listing
from ..errand import Progress
from ..naming import distinct
from .outlook import Outlook
from .track import Track

_MOST_STEPS = 1000
_ALLOW_CASH = Fix("Allow cash", {"mandate.cash": True})


def whole_steps(stages: int, years: float, periods_per_year: int) -> int:
    """Whole months make whole stages for the most models."""
    months = years * min(periods_per_year, 12)
    return round(months) if abs(months - round(months)) < 0.01 and round(months) % stages == 0 else stages


def most_that_divide(steps: int, most: int) -> int:
    return max(count for count in range(1, min(most, steps) + 1) if steps % count == 0)


def shared_steps(stages: Sequence[int], years: float, periods_per_year: int, room: int) -> int:
    """Steps on which every trade falls. Where those would be too fine, all but the first plan give way."""
    if (steps := lcm(*stages)) <= min(years * periods_per_year / 0.9, _MOST_STEPS, room):
        return steps
    whole = whole_steps(stages[0], years, periods_per_year)
    return lcm(stages[0], *(most_that_divide(whole, each) for each in stages[1:]))


def side_by_side(model: MultiPeriod, own: Result, track: Track, progress: Progress) -> Outlook:
    """One that cannot be solved is left out, and says why."""
    others, book = track.case.study.plan.others, track.case.inputs.book
    names = distinct(each.short_name for each in (model, *others))
    results, failures, notices, restaged = {names[0]: own}, [], [], []
    for place, (name, other) in enumerate(zip(names[1:], others, strict=True)):
        progress(1 + place, len(names))
        field = f"plan.compare.{place}"
        try:
            results[name] = result = _within_mandate(_solved(other, track), book)
        except BallastError as error:
            failures.append(_about(f"{name} is left out. {error.message}", error.fixes, field))
            continue
        assert result.plan is not None
        notices += [_about(f"{name}: {each.message}", each.fixes, field) for each in result.notices]
        if result.plan.stages != other.stages:
            restaged.append(f"“{name}” has {counted(result.plan.stages, 'stage')} in place of {other.stages}")
    if restaged:
        notices.insert(0, Notice(f"To fit {duration(own.horizon_years)} on these data, {listing(restaged)}."))
    if len(results) > 1 and _holds_barred_cash(own, book):
        message = f"“{names[0]}” holds cash and the mandate allows the others none, so it has easier terms."
        failures.append(Notice(message, (_ALLOW_CASH,)))
    return Outlook(
        courses={name: track.course(result) for name, result in results.items()},
        stage_years=track.step_years,
        is_comparison=True,
        notices=(*failures, *notices),
    )


def _solved(model: MultiPeriod, track: Track) -> Result:
    """In the most stages that the paths allow, up to its own. If it refuses their length, in the nearest."""
    steps = track.returns.shape[1]
    wanted, refusals = most_that_divide(steps, model.stages), list[BallastError]()
    counts = (count for count in range(1, steps + 1) if steps % count == 0)
    for count in sorted(counts, key=lambda each: abs(each - wanted)):
        staged = {"stages": count, "stage_years": track.step_years * steps / count}
        try:
            return track.solved(model.model_copy(update=staged))
        except BallastError as error:
            refusals.append(error)
            if not _is_over_length(error) and (count == wanted or error.field != "model.stages"):
                break
    raise refusals[0]


def _is_over_length(error: BallastError) -> bool:
    return error.field == STAGE_LENGTH or any(STAGE_LENGTH in fix.changes for fix in error.fixes)


def _holds_barred_cash(result: Result, book: Book) -> bool:
    return bool(book.lines(result.weights)[-1] > 0 and not book.investable[-1])


def _within_mandate(result: Result, book: Book) -> Result:
    """A plan with cash that the others may not hold would pass for the safest."""
    if _holds_barred_cash(result, book):
        raise InputError("It needs cash, which the mandate does not allow.", None, [_ALLOW_CASH])
    return result


def _about(message: str, fixes: tuple[Fix, ...], field: str) -> Notice:
    """A compared plan's stages follow from the horizon, so their length is no way out."""
    return Notice(message, tuple(fix for fix in fixes if STAGE_LENGTH not in fix.changes)).moved_to(field)
