"""The names and forms of a simulation's figures, and the sentence that opens it."""

from ..analysis.naming import FIXED_MIX, NON_ROBUST
from ..analysis.outlook import Outlook
from ..wording import duration, percent, stated_percent

OUTLOOK_METRICS = {
    "mean_wealth": "Mean final wealth",
    "median_wealth": "Median final wealth",
    "wealth_deviation": "Deviation of final wealth",
    "tail_loss": "Mean loss on the worst 5% of paths",
    "below_floor": "Chance of ending below the floor",
    "mean_shortfall": "Mean shortfall below the floor",
    "median_drawdown": "Deepest drawdown, median path",
    "bad_drawdown": "Deepest drawdown, 1 path in 20",
    "cash_shortfall": "Chance of a cash shortfall",
    "turnover": "Turnover a year, after today",
}


def horizon_of(found: Outlook) -> str:
    return duration(found.stage_years * (found.own.wealth.shape[1] - 1))


def rival_name(found: Outlook) -> str:
    return NON_ROBUST if NON_ROBUST in found.courses else FIXED_MIX


def outlook_sentence(found: Outlook) -> str:
    name = rival_name(found)
    own, rival = found.own.metrics, found.courses[name].metrics
    other = "the non-robust plan" if name == NON_ROBUST else "a fixed mix"
    growth, theirs = (percent(abs(each["mean_wealth"] - 1)) for each in (own, rival))
    verbs = ["gains" if each["mean_wealth"] >= 1 else "loses" for each in (own, rival)]
    return (
        f"Over {horizon_of(found)}, this plan {verbs[0]} {growth} on average and ends below "
        f"{stated_percent(found.own.floor)} of today's wealth on "
        f"{percent(own['below_floor'])} of simulated paths; "
        f"{other} {verbs[1]} {theirs} and ends below it on {percent(rival['below_floor'])}."
    )
