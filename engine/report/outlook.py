"""The names and forms of a simulation's figures, and the sentence that opens it."""

import pandas as pd

from ..analysis.naming import BENCHMARK, FIXED_MIX, NON_ROBUST
from ..analysis.plans.outlook import Outlook
from ..wording import duration, percent, stated_percent

OUTLOOK_METRICS = {
    "mean_wealth": "Mean final wealth",
    "median_wealth": "Median final wealth",
    "wealth_deviation": "Deviation of final wealth",
    "tail_loss": "Mean loss on the worst 5% of paths",
    "goal_reached": "Chance of reaching the goal",
    "goal_missed_by": "Mean shortfall from the goal",
    "below_floor": "Chance of ending below the floor",
    "mean_shortfall": "Mean shortfall below the floor",
    "median_drawdown": "Deepest drawdown, median path",
    "bad_drawdown": "Deepest drawdown, 1 path in 20",
    "cash_shortfall": "Chance of a cash shortfall",
    "turnover": "Turnover a year, after today",
}
_LEVEL = 1e-7


def metric_rows(found: Outlook) -> pd.DataFrame:
    """By label and course. With a benchmark, the figures against it follow the absolute ones."""
    frame = pd.DataFrame({name: course.metrics for name, course in found.courses.items()})
    frame = frame.reindex([*OUTLOOK_METRICS]).dropna().rename(index=OUTLOOK_METRICS)
    if not found.is_relative:
        return frame
    beyond = pd.DataFrame({name: course.beyond_benchmark for name, course in found.courses.items()})
    relative = {
        "Mean against the benchmark": beyond.mean(),
        "Deviation against the benchmark": beyond.std(),
        "Chance of trailing the benchmark": (beyond < -_LEVEL).mean(),
    }
    return pd.concat([frame, pd.DataFrame(relative).T])


def against(found: Outlook) -> str:
    """What ends the name of a figure that is relative where there is a benchmark."""
    return " against the benchmark" if found.is_relative else ""


def horizon_of(found: Outlook) -> str:
    return duration(found.stage_years * (found.own.wealth.shape[1] - 1))


def rival_name(found: Outlook) -> str:
    return NON_ROBUST if NON_ROBUST in found.courses else FIXED_MIX


def leader(found: Outlook, metric: str, among_others: bool = False) -> str:
    """The course with the best figure."""
    sign = -1 if metric.endswith(("_wealth", "_reached")) else 1
    return min(
        list(found.courses)[among_others:], key=lambda name: sign * found.courses[name].metrics[metric]
    )


def _change(wealth: float) -> str:
    return f"{'gains' if wealth >= 1 else 'loses'} {percent(abs(wealth - 1))}"


def _comparison_sentence(found: Outlook) -> str:
    def about(name: str) -> str:
        metrics = found.courses[name].metrics
        return (
            f"it {_change(metrics['mean_wealth'])} on average, and {_change(1 - metrics['tail_loss'])} on "
            "the worst 5%"
        )

    boldest, safest = leader(found, "mean_wealth"), leader(found, "tail_loss")
    start = f"Over {horizon_of(found)} of simulated paths, “{boldest}”"
    if len(found.courses) == 1:
        return (
            f"No other plan could be set beside this one. Over {horizon_of(found)} of simulated paths, "
            f"{about(boldest)}."
        )
    if boldest == safest:
        return f"{start} both earns most and is safest: {about(boldest)}."
    return f"{start} earns most: {about(boldest)}. “{safest}” is safest: {about(safest)}."


def _steady_sentence(found: Outlook, least: float, rival: str) -> str:
    aim, spread = f"expects at least {percent(least)} a year", "a deviation"
    if found.is_relative:
        side = "beat the benchmark by at least" if least >= 0 else "trail the benchmark by at most"
        aim, spread = f"expects to {side} {percent(abs(least))} a year", "a deviation from it"
        rival = f"the benchmark {_change(found.courses[BENCHMARK].metrics['mean_wealth'])}"
    return (
        f"Under every rival, this plan {aim}, with {spread} of at most {percent(found.own.result.objective)} "
        f"after {horizon_of(found)}. On the average simulated path it "
        f"{_change(found.own.metrics['mean_wealth'])}, and {rival}."
    )


def outlook_sentence(found: Outlook) -> str:
    if found.is_comparison:
        return _comparison_sentence(found)
    name = rival_name(found)
    own, rival = found.own.metrics, found.courses[name].metrics
    other = "the non-robust plan" if name == NON_ROBUST else "a fixed mix"
    result, gains, theirs = found.own.result, _change(own["mean_wealth"]), _change(rival["mean_wealth"])
    if found.own.goal is not None:
        return (
            f"Over {horizon_of(found)}, this plan {gains} on average and reaches its goal of "
            f"{stated_percent(found.own.goal)} on {percent(own['goal_reached'])} of simulated paths; "
            f"{other} {theirs} and reaches it on {percent(rival['goal_reached'])}."
        )
    if result.worst_return is not None:
        return _steady_sentence(found, result.worst_return, f"{other} {theirs}")
    return (
        f"Over {horizon_of(found)}, this plan {gains} on average and ends below "
        f"{stated_percent(found.own.floor)} of today's wealth on "
        f"{percent(own['below_floor'])} of simulated paths; "
        f"{other} {theirs} and ends below it on {percent(rival['below_floor'])}."
    )
