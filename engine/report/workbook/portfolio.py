"""The sheets about today's choice: weights, trades, the frontier and a plan's stages."""

from typing import Any

from ...analysis.proposal import PROPOSED, Proposal
from ...models.result import Result
from ...wording import duration
from ..story.parts import long_date
from ..trades import HEADINGS, trades_sentence
from . import charts
from .sheet import CENTS, COUNT, DECIMAL, MONEY, PERCENT, PRICE, Book, Sheet

_MOMENTS = {
    "return": "Return, if the estimates hold",
    "cautious_return": "Return, on cautious assumptions",
    "volatility": "Volatility, if the estimates hold",
    "cautious_volatility": "Volatility, on cautious assumptions",
}
_TRADE_FORMS = {"action": None, "shares": COUNT, "price": PRICE}


def weights(book: Book, found: Proposal) -> None:
    apart = " Frozen holdings are left out." * bool(found.frozen)
    basis = (
        f"In-sample: chosen on the estimates. Amounts are after costs, and before rounding to lots.{apart}"
    )
    sheet, table = Sheet(book, "Weights", basis, (36, 18)), found.ranked_weights
    shares = [(str(name), PERCENT) for name in table.columns]
    amounts = table[PROPOSED] * found.invested[PROPOSED]
    block = sheet.table(
        [("Asset", None), *shares, (book.in_currency("Proposed amount"), MONEY)],
        table.assign(amount=amounts).itertuples(),
    )
    sheet.keep_in_view(block)
    charts.bars(sheet, block, range(1, 1 + len(shares)), "Share of the portfolio", "0%", len(shares) + 2)
    sheet.title("In-sample figures")
    sheet.table([("A year", None), *shares], found.moments.loc[list(_MOMENTS)].rename(_MOMENTS).itertuples())


def trades(book: Book, found: Proposal) -> None:
    listed = found.trades
    priced = f"at the prices of {long_date(listed.priced_on)}" if listed.priced_on else "in money"
    basis = f"Orders for the in-sample weights, {priced}, before any tax. A sale is negative."
    sheet = Sheet(book, "Trades", basis, (36, 10, 14, 14, 20))
    sheet.say(
        "Weights are shares of the whole account."
        + f" Money is in {listed.currency}." * bool(listed.currency)
    )
    columns = [
        (heading, _TRADE_FORMS.get(key, PERCENT if key.startswith("weight") else CENTS))
        for key, heading in HEADINGS.items()
    ]
    sheet.keep_in_view(sheet.table([("Holding", None), *columns], listed.table[list(HEADINGS)].itertuples()))
    sheet.row += 1
    sheet.say(trades_sentence(listed))


def frontier(book: Book, found: Proposal) -> None:
    points, own = found.frontier(), found.result
    basis = "In-sample: the model's portfolios from the safest to the boldest, whatever the study's goal."
    sheet = Sheet(book, "Frontier", basis, (14, 20))
    if not points:
        sheet.say("There is none: this model has no target to vary, or no frontier was found in time.")
        return
    sheet.title("The proposal")
    marked = sheet.table(_columns(own), [_point(PROPOSED, own)])
    sheet.title("The frontier")
    curve = sheet.table(_columns(points[0]), (_point(*each) for each in enumerate(points, start=1)))
    charts.frontier(sheet, curve, marked, len(_columns(own)))


def _columns(result: Result) -> list[tuple[str, str | None]]:
    beyond = " over the benchmark" * (result.active_return is not None)
    is_share = result.objective_unit.startswith("fraction")
    objective = f"{result.objective_label.replace('λ', 'Aversion')}, over {duration(result.horizon_years)}"
    return [
        ("Portfolio", None),
        ("Volatility, a year", PERCENT),
        ("Expected return, a year", PERCENT),
        (f"Worst-case return{beyond}, a year", PERCENT),
        (objective, PERCENT) if is_share else (f"{objective}, {result.objective_unit}", "0.0000"),
        ("Lines held", COUNT),
    ]


def _point(name: object, result: Result) -> list[Any]:
    figures = (result.volatility, result.expected_return, result.worst_return, result.objective)
    return [name, *figures, (result.weights != 0).sum()]


def stages(book: Book, found: Proposal) -> None:
    if (plan := found.result.plan) is None:
        return
    basis = (
        "Projected: the weights after each stage's trade, if every return is as expected. Stage 0 is today, "
        f"and a stage lasts {duration(plan.stage_years)}."
    )
    sheet, table = Sheet(book, "Plan", basis, (16,)), plan.weights.loc[:, plan.weights.any()]
    rows = ([stage, stage * plan.stage_years, *row] for stage, row in enumerate(table.to_numpy()))
    columns = [
        ("Stage", COUNT),
        ("Years from now", DECIMAL),
        *((str(name), PERCENT) for name in table.columns),
    ]
    sheet.keep_in_view(sheet.table(columns, rows))
