"""A backtest in plain sentences, whichever way it came out."""

from collections.abc import Mapping, Sequence

from ...wording import percent, signed
from ..metrics import is_under_a_year, span_text
from ..naming import NON_ROBUST
from ..sharpe import FEWEST_RETURNS, SharpeDifference
from .hindsight import OUT_OF_SAMPLE, PARTLY_WITH_HINDSIGHT, WITH_HINDSIGHT
from .results import Track

CAUTIONS = (
    "Survivorship: assets chosen today have survived, which flatters every strategy that holds them.",
    "Trying many settings: the best of twenty will often pass the tests for luck by luck alone.",
)


def rival_of(tracks: Sequence[Track]) -> Track | None:
    return next((each for each in tracks[1:] if each.name == NON_ROBUST), tracks[1] if tracks[1:] else None)


def verdict(tracks: Sequence[Track], comparisons: Mapping[str, SharpeDifference]) -> str:
    own, rival = tracks[0], rival_of(tracks)
    fall = percent(own.metrics["max_drawdown"] or 0)
    is_short = is_under_a_year(own.wealth.index)

    def growth(track: Track) -> str:
        return percent(track.total_return if is_short else track.metrics["cagr"] or 0)

    grew = (
        f"returned {growth(own)} in {span_text(own.wealth.index)}"
        if is_short
        else f"grew {growth(own)} a year"
    )
    if rival is None:
        return f"{own.basis}, {own.name} {grew}, with a deepest drawdown of {fall}."
    their_fall = percent(rival.metrics["max_drawdown"] or 0)
    figures = f"{grew} against {growth(rival)}, with a deepest drawdown of {fall} against {their_fall}."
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
    basis = (
        WITH_HINDSIGHT
        if own.has_hindsight
        else PARTLY_WITH_HINDSIGHT
        if rival.has_hindsight
        else OUT_OF_SAMPLE
    )

    def opening(finding: str) -> str:
        if not is_doubt:
            return f"{basis}, "
        return f"Robustness {finding}: " if basis == OUT_OF_SAMPLE else f"{basis}, robustness {finding}: "

    if len(own.wealth) <= FEWEST_RETURNS:
        where = "out of sample" if basis == OUT_OF_SAMPLE else "in this backtest"
        return f"There are too few returns {where} to rank {subject} against {other}."
    if test is None:
        return f"{basis}, {subject} cannot be ranked against {other} for its risk: one of them took none."
    if max(own.metrics["sharpe"] or 0, rival.metrics["sharpe"] or 0) < 0:  # Then less risk lowers the ratio.
        return f"{basis}, {subject} cannot be ranked against {other} for its risk: neither beat cash."
    if abs(test.difference) < 0.005:
        return f"{opening('neither helped nor hurt')}{subject} earned the same for its risk as {other}."
    if test.difference > 0:
        finding, amount = "helped" if test.is_significant else "may have helped", "more"
    else:
        finding, amount = "hurt" if test.is_significant else "did not help", "less"
    luck = "by more than luck explains" if test.is_significant else "by a margin that luck can explain"
    return f"{opening(finding)}{subject} earned {amount} for its risk than {other}, {luck}."
