"""The last section of the story: the method, the data and the rules, in plain words."""

from ...analysis.backtest.hindsight import scenarios_of
from ...analysis.proposal import PROPOSED, Proposal
from ...errors import Rank
from ...estimates.estimator import Estimator
from ...models.cash import AllCash
from ...models.multi_period import MultiPeriod
from ...models.worst_case.model import WorstCase
from ...models.worst_case.words import plain_words
from ...presenting import TOPICS
from ...wording import counted, duration, listing, money, percent, points, stated_percent
from ..discretion import public_notes, public_source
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
        "The method": _method(found),
        "The scenarios": _scenarios(found),
        "The benchmark": _benchmark(found) if "tracking_error" in found.moments.index else "",
        "Caution": _caution(found),
        "The data": f"{public_source(case)}. {_estimates(study.estimates, case.market.returns is None)}",
        "The rules": f"{f'The portfolio keeps to: {rules}. ' * bool(rules)}{shorts} {rates}",
        "Worth knowing": _notes(found),
    }
    return Section(
        topic="assumptions",
        title=TOPICS["assumptions"],
        lead="Every figure here rests on estimates, and estimates are wrong.",
        passages=tuple((heading, text) for heading, text in passages.items() if text),
    )


def _method(found: Proposal) -> str:
    model, result = found.case.study.model, found.result
    if isinstance(model, WorstCase):
        words = plain_words(model, result.is_relative)
    elif result.is_relative:
        words = f"{model.in_plain_words} Any risk or return that it weighs is measured against the benchmark."
    else:
        words = model.in_plain_words
    unproved = "The choice of assets is not proved the best." if result.optimality_gap else ""
    in_cash = found.cash_reason and f"The result is all cash. {found.cash_reason}"
    return " ".join(filter(None, (words, plan_aim(found), in_cash, unproved)))


def plan_aim(found: Proposal) -> str:
    """A plan's floor, goal or return target. Empty for any other model."""
    model, span = found.case.study.model, duration(found.result.horizon_years)
    if not isinstance(model, MultiPeriod):
        return ""

    def amount(share: float) -> str:
        wealth = money(share * found.budget, found.trades.currency)
        return f"{wealth} ({stated_percent(share)} of the amount invested)"

    if model.floor is not None:
        aim = f"to be worth no less than a floor of {amount(model.floor)} after {span}"
    elif model.goal is not None:
        aim = f"to reach a goal of {amount(model.goal)} after {span}"
    elif (target := getattr(model, "min_return", None)) is not None:
        beyond = " more than the benchmark" if found.result.is_relative else ""
        aim = f"to earn {stated_percent(target)} a year{beyond} on average over {span}"
    else:
        return f"The plan runs for {span}."
    own = (each for each in found.result.notices if each.rank is Rank.HEADLINE)
    caveats = [each.public for each in own if each.public and not isinstance(each, AllCash)]
    return " ".join([f"The plan aims {aim}, which is not guaranteed.", *caveats])


def _scenarios(found: Proposal) -> str:
    if not (scenarios := scenarios_of(found.case.study.model)):
        return ""
    first = listing(
        (
            f"{each.name} ({stated_percent(round(each.probability, 3))})"
            for each in scenarios
            if not each.after
        ),
        5,
    )
    return (
        "The plan was chosen on scenarios that we wrote ourselves. Those of the first stage, with the chance "
        f"that we give each, are {first}. The estimated returns, the outlook and the past crises do not "
        "use them."
    )


def _benchmark(found: Proposal) -> str:
    stated, own = found.case.study.mandate.benchmark or {}, found.moments[PROPOSED]
    if not isinstance(stated, str):
        largest = sorted(stated.items(), key=lambda each: -each[1])
        stated = listing((f"{stated_percent(weight)} {name}" for name, weight in largest if weight), 4)
    lead = own["active_return"]
    return (
        f"The benchmark is {stated}. Tracking error is the volatility of the gap between its return and the "
        f"portfolio's. If the estimates hold, that is {percent(own['tracking_error'])} a year, and the "
        f"portfolio earns {points(lead)} a year {'less' if lead < 0 else 'more'} than the benchmark. The "
        f"portfolio's own volatility is {percent(own['volatility'])}."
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
    if not parts and found.is_riskless:
        return "We take this portfolio's rate as known, so its cautious and estimated figures are the same."
    if not parts:
        return "The cautious assumptions hardly differ from the estimates here, so they add no margin."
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


def _notes(found: Proposal) -> str:
    """All that is said of the holdings, and the first few notes on the data."""
    notes = public_notes(found.case.holdings.notices, found.case)
    about_data = public_notes(
        (*(found.held.notices if found.held else ()), *found.case.data_notices), found.case
    )
    data = [each for each in about_data if each not in notes]
    if found.frozen:
        notes.append("Those percentages are of the whole account, with the frozen holdings.")
    notes += data[:_MOST_NOTES]
    if rest := len(data[_MOST_NOTES:]):
        notes.append(f"The workbook lists {counted(rest, 'more note')}.")
    return " ".join(notes)
