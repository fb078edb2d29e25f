"""The sheets about today's choice: weights, trades, the frontier and a plan's stages."""

from typing import Any

from ...analysis.basis import basis_of
from ...analysis.proposal import PROPOSED, Proposal
from ...models.result import Result
from ...wording import duration
from ..figures import against_benchmark, annual_figures, assets_held
from ..story.caveats import frozen, proxies, stand_ins
from ..story.parts import long_date
from ..trades import HEADINGS, has_fractions, listed_trades, prices_sentence, trades_sentence
from . import charts
from .sheet import CENTS, COUNT, DECIMAL, MONEY, PERCENT, PRICE, Book, Sheet

_MOMENTS = {
    "return": "Return, if the estimates hold",
    "cautious_return": "Return, on cautious assumptions",
    "volatility": "Volatility, if the estimates hold",
    "cautious_volatility": "Volatility, on cautious assumptions",
    "active_return": "Return vs benchmark, if the estimates hold",
    "tracking_error": "Tracking error, if the estimates hold",
}
_TRADE_FORMS = {"action": None, "shares": COUNT, "price": PRICE}


def weights(book: Book, found: Proposal) -> None:
    basis = (
        f"{basis_of(found.case.study)}: chosen on the estimates. Amounts are after costs, and "
        f"before rounding to lots.{frozen(found)}"
    )
    sheet, table = Sheet(book, "Weights", basis, (42, 18)), found.ranked_weights
    shares = [(str(name), PERCENT) for name in table.columns]
    amounts = table[PROPOSED] * found.invested[PROPOSED]
    block = sheet.table(
        [("Asset", None), *shares, (book.in_currency("Proposed amount"), MONEY)],
        table.assign(amount=amounts).itertuples(),
    )
    sheet.keep_in_view(block)
    charts.bars(sheet, block, range(1, 1 + len(shares)), "Share of the portfolio", "0%", len(shares) + 2)
    sheet.title(f"Figures, {basis_of(found.case.study).lower()}")
    if caveats := stand_ins(found):
        sheet.say(caveats.strip())
    moments = found.moments.loc[[key for key in _MOMENTS if key in found.moments.index]].rename(_MOMENTS)
    sheet.table([("A year", None), *shares[: moments.shape[1]]], moments.itertuples())


def trades(book: Book, found: Proposal) -> None:
    listed = found.trades
    basis = f"{basis_of(found.case.study)}: orders for the proposed weights, before any tax."
    basis += f"{prices_sentence(listed, long_date)} A sale is negative."
    sheet = Sheet(book, "Trades", basis, (36, 10, 14, 14, 20))
    sheet.say(
        "Weights are shares of the whole account."
        + f" Money is in {listed.currency}." * bool(listed.currency)
    )
    forms = _TRADE_FORMS | ({"shares": PRICE} if has_fractions(listed) else {})
    columns = [
        (heading, forms.get(key, PERCENT if key.startswith("weight") else CENTS))
        for key, heading in HEADINGS.items()
    ]
    sheet.keep_in_view(sheet.table([("Holding", None), *columns], listed_trades(listed).itertuples()))
    sheet.row += 1
    sheet.say(trades_sentence(listed))


def frontier(book: Book, found: Proposal) -> None:
    points, own = found.frontier(), found.result
    basis = (
        f"{basis_of(found.case.study)}: the model's portfolios from the safest to the boldest, "
        "whatever the study's goal."
    )
    cautious = " Its worst case is the model's own, which may differ from the Summary's cautious assumptions."
    sheet = Sheet(book, "Frontier", basis + cautious, (14, 20))
    if not points:
        sheet.say("There is none: this model has no target to vary, or no frontier was found in time.")
        return
    sheet.title("The proposal")
    marked = sheet.table(_columns(own), [_point(PROPOSED, own)])
    sheet.title("The frontier")
    curve = sheet.table(_columns(points[0]), (_point(*each) for each in enumerate(points, start=1)))
    charts.frontier(sheet, curve, marked, len(_columns(own)), [heading for heading, _ in _columns(own)[1:3]])


def _columns(result: Result) -> list[tuple[str, str | None]]:
    is_share = result.objective_unit.startswith("fraction")
    objective = f"{result.objective_label.replace('λ', 'Aversion')}, over {duration(result.horizon_years)}"
    return [
        ("Portfolio", None),
        *((f"{name}, a year", PERCENT) for name in _estimated(result)),
        (f"Worst-case return{against_benchmark(result)}, a year", PERCENT),
        (objective, PERCENT) if is_share else (f"{objective}, {result.objective_unit}", "0.0000"),
        ("Assets held, besides cash", COUNT),
    ]


def _point(name: object, result: Result) -> list[Any]:
    return [name, *_estimated(result).values(), result.worst_return, result.objective, assets_held(result)]


def _estimated(result: Result) -> dict[str, float]:
    """The risk and the return that the frontier is drawn in come first."""
    figures = list(annual_figures(result).items())
    place = 2 if result.is_relative else 0
    return dict([figures[place + 1], figures[place], *figures])


def stages(book: Book, found: Proposal) -> None:
    if (plan := found.result.plan) is None:
        return
    basis = (
        "Projected: the weights after each stage's trade, if every return is as expected. Stage 0 is today, "
        f"and a stage lasts {duration(plan.stage_years)}.{proxies(found)}"
    )
    sheet, table = Sheet(book, "Plan", basis, (16,)), plan.weights.loc[:, plan.weights.any()]
    rows = ([stage, stage * plan.stage_years, *row] for stage, row in enumerate(table.to_numpy()))
    columns = [
        ("Stage", COUNT),
        ("Years from now", DECIMAL),
        *((str(name), PERCENT) for name in table.columns),
    ]
    sheet.keep_in_view(sheet.table(columns, rows))
