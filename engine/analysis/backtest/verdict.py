"""A backtest in plain sentences, whichever way it came out."""

from collections.abc import Mapping, Sequence

from ...wording import percent, signed
from ..naming import NON_ROBUST
from ..sharpe import FEWEST_RETURNS, SharpeDifference
from .results import Track

CAUTIONS = (
    "Survivorship: assets chosen today have survived, which flatters every strategy that holds them.",
    "Trying many settings: the best of twenty will often pass the tests for luck by luck alone.",
)


def rival_of(tracks: Sequence[Track]) -> Track | None:
    return next((each for each in tracks[1:] if each.name == NON_ROBUST), tracks[1] if tracks[1:] else None)


def verdict(tracks: Sequence[Track], comparisons: Mapping[str, SharpeDifference]) -> str:
    own, rival = tracks[0], rival_of(tracks)
    growth, fall = (percent(own.metrics[name] or 0) for name in ("cagr", "max_drawdown"))
    if rival is None:
        return f"Out of sample, {own.name} grew {growth} a year, with a deepest drawdown of {fall}."
    theirs, their_fall = (percent(rival.metrics[name] or 0) for name in ("cagr", "max_drawdown"))
    figures = (
        f"grew {growth} a year against {theirs}, with a deepest drawdown of {fall} against {their_fall}."
    )
    return f"{_judgement(own, rival, comparisons.get(rival.name))} It {figures}"


def luck_sentence(own: Track, other: Track, test: SharpeDifference) -> str:
    ratios = f"{signed(own.metrics['sharpe'])} against {signed(other.metrics['sharpe'])}"
    interval = f"{signed(test.low, '+')} to {signed(test.high, '+')}"
    if test.is_significant:
        conclusion = "more than luck explains"
    elif min(test.p_value, test.normal_p_value) < test.LEVEL:
        conclusion = "significant by only one of the two tests, so not to be relied on"
    else:
        conclusion = "within what luck explains"
    difference = f"The difference, {signed(test.difference, '+')} (95% interval {interval})"
    return f"The Sharpe ratio was {ratios} for {other.name}. {difference}, is {conclusion}."


def _judgement(own: Track, rival: Track, test: SharpeDifference | None) -> str:
    is_doubt = rival.name == NON_ROBUST
    subject = "the robust portfolio" if is_doubt else own.name
    other = "the non-robust one" if is_doubt else rival.name
    if len(own.wealth) <= FEWEST_RETURNS:
        return f"There are too few returns out of sample to rank {subject} against {other}."
    if test is None:
        return (
            f"Out of sample, {subject} cannot be ranked against {other} for its risk: one of them took none."
        )
    if abs(test.difference) < 0.005:
        opening = "Robustness made no difference: " if is_doubt else "Out of sample, "
        return f"{opening}{subject} earned the same for its risk as {other}."
    is_better = test.difference > 0
    if not is_doubt:
        opening = "Out of sample, "
    elif is_better:
        opening = "Robustness helped: " if test.is_significant else "Robustness may have helped: "
    else:
        opening = "Robustness hurt: " if test.is_significant else "Robustness did not help: "
    luck = "by more than luck explains" if test.is_significant else "by a margin that luck can explain"
    return f"{opening}{subject} earned {'more' if is_better else 'less'} for its risk than {other}, {luck}."
