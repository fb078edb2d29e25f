"""The last section of the story: the method, the data and the rules, in plain words."""

from ...analysis.proposal import PROPOSED, Proposal
from ...estimates.estimator import Estimator
from ...presenting import TOPICS
from ...wording import counted, duration, listing, percent, points, stated_percent
from ..source import data_line
from .parts import Section

_MOST_NOTES = 4
_MEANS = {
    "sample": "Expected returns start from {}.",
    "bayes_stein": "Expected returns start from {}, drawn toward one another.",
    "market": "Expected returns start from those that the market's weights imply.",
}


def assumptions(found: Proposal) -> Section:
    case, study = found.case, found.case.study
    rules = listing((each.name for each in case.inputs.book.rules), 8)
    shorts = (
        "Short positions are allowed." if case.inputs.book.lower[:-1].min() < 0 else "Nothing is sold short."
    )
    rates = (
        f"Cash earns {stated_percent(study.risk_free)} a year, and a trade costs "
        f"{stated_percent(study.mandate.cost)} of its size."
    )
    passages = {
        "The method": study.model.in_plain_words
        + " The choice of assets is not proved the best." * bool(found.result.optimality_gap),
        "Caution": _caution(found),
        "The data": f"{data_line(case.market)}. {_estimates(study.estimates, case.market.returns is None)}",
        "The rules": f"{f'The portfolio keeps to: {rules}. ' * bool(rules)}{shorts} {rates}",
        "Worth knowing": _notes([each.message for each in (*case.holdings.notices, *case.data_notices)]),
    }
    return Section(
        topic="assumptions",
        title=TOPICS["assumptions"],
        lead="Every figure here rests on estimates, and estimates are wrong.",
        passages=tuple((heading, text) for heading, text in passages.items() if text),
    )


def _caution(found: Proposal) -> str:
    own = found.moments[PROPOSED]
    lower, wilder = own["return"] - own["cautious_return"], own["cautious_volatility"] - own["volatility"]
    parts = [
        *[f"earns {points(lower)} a year {'less' if lower > 0 else 'more'} than estimated"]
        * bool(abs(lower) >= 5e-4),
        *[f"has a volatility of {percent(own['cautious_volatility'])}, not {percent(own['volatility'])}"]
        * bool(abs(wilder) >= 1e-3),
    ]
    if not parts:
        return "The cautious assumptions are the estimates themselves: they allow for no error."
    return (
        f"The cautious assumptions are that the portfolio {listing(parts)}. Things can turn out worse still."
    )


def _estimates(estimator: Estimator, is_stated: bool) -> str:
    own = {*estimator.returns, *estimator.volatilities}
    parts = [
        _MEANS[estimator.mean].format(
            "the figures that we state" if is_stated else "the averages of the past"
        ),
        estimator.half_life_years
        and f"A return counts half as much for every {duration(estimator.half_life_years)} of its age.",
        own and f"Our own figures stand in for those of {counted(len(own), 'asset')}.",
        estimator.views and f"Our views: {'; '.join(each.sentence for each in estimator.views[:3])}.",
        estimator.views[3:] and f"There are {len(estimator.views)} in all.",
    ]
    return " ".join(str(each) for each in parts if each)


def _notes(messages: list[str]) -> str:
    rest = len(messages) - _MOST_NOTES
    return " ".join(
        [*messages[:_MOST_NOTES], *[f"The workbook lists {counted(rest, 'more note')}."] * (rest > 0)]
    )
