"""The table under each section of the story, as rows of text."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...analysis.proposal import CURRENT, PROPOSED, Proposal
from ...analysis.stress.crises import blank_sentence, coarse_sentence
from ...errors import ranked
from ...presenting import Topic
from ...wording import duration, money, percent
from ..discretion import public_notes
from ..story.parts import FAN, crisis_name, long_date, rounded
from ..trades import HEADINGS, trade_rows, trades_sentence

_MOST_YEARS = 12
_LEFT_OUT = (HEADINGS["weight_held"], HEADINGS["weight_target"])


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    total: list[str] | None = None
    words: int = 1
    """How many of the first columns hold words, and not figures."""
    note: str = ""


def table_under(topic: Topic, found: Proposal) -> Table | None:
    makers: dict[Topic, Callable[[Proposal], Table | None]] = {
        "proposal": _weights,
        "changes": _trades,
        "outlook": _outcomes,
        "risks": _crises,
        "history": _years,
    }
    return makers[topic](found) if topic in makers else None


def _in(currency: str | None) -> str:
    return f", in {currency}" if currency else ""


def _share(value: float, digits: int = 1) -> str:
    return "–" if np.isnan(value) else percent(value, digits)


def _weights(found: Proposal) -> Table:
    table = found.ranked_weights
    if CURRENT in table:
        table = table.assign(Change=table[PROPOSED] - table[CURRENT])

    def row(name: object, weights: pd.Series) -> list[str]:
        amount = money(weights[PROPOSED] * found.invested[PROPOSED], None)
        return [str(name), *(_share(each, 2) for each in weights), amount]

    return Table(
        "All the weights",
        ["Asset", *table.columns, f"Proposed{_in(found.trades.currency) or ' amount'}"],
        [row(*each) for each in table.iterrows()],
        row("Total", table.sum()),
        note="Amounts are after trading costs. The trade list rounds them to whole lots.",
    )


def _trades(found: Proposal) -> Table:
    trades = found.trades
    columns = [each for each in zip(*trade_rows(trades), strict=True) if each[0] not in _LEFT_OUT]
    headings, *rows = map(list, zip(*(each for each in columns if any(each[1:])), strict=True))
    sums = {HEADINGS[each]: money(trades.table[each].sum(), None) for each in ("cost", "held", "after")}
    sums[HEADINGS["weight_after"]] = percent(trades.table["weight_after"].sum())
    notes = [trades_sentence(trades)] if len(trades.orders) else []
    if found.frozen:
        notes.append("Weights here are shares of the whole account, with the frozen holdings.")
    return Table(
        f"The trade list{_in(trades.currency)}",
        headings,
        rows,
        ["Total", *(sums.get(each, "") for each in headings[1:])],
        words=1 + (HEADINGS["action"] in headings),
        note=" ".join([*notes, *public_notes(ranked(trades.notices), found.case)]),
    )


def _outcomes(found: Proposal) -> Table:
    horizon = found.case.study.present.years
    step = next(each for each in (1 / 12, 0.25, 0.5, 1, 2, 5, 10) if horizon / each <= 6)
    years = np.append(np.arange(step, horizon - step / 4, step), horizon)
    fan = found.projection(PROPOSED, is_cautious=True, years=years)
    headings: tuple[str, ...] = FAN
    if found.is_riskless:
        fan, headings = fan[[0.5]], ("Value",)
    rows = [
        [duration(time), *(money(rounded(each), None) for each in amounts)]
        for time, amounts in zip(years, fan.to_numpy(), strict=True)
    ]
    start = f"It starts from {money(found.invested[PROPOSED], found.trades.currency)}, after trading costs."
    title = f"Hypothetical value of the proposal, on cautious assumptions{_in(found.trades.currency)}"
    return Table(title, ["After", *headings], rows, note=f"{start} Amounts are rounded to three figures.")


def _crises(found: Proposal) -> Table | None:
    if not found.crises:
        return None
    # Where the portfolios differ in their prices, each figure is marked, and not its row.
    is_mixed = any(each.apart for each in found.crises)
    coarse = "" if is_mixed else coarse_sentence(found.crises)
    words = ["Period", "From", "To", *(["Replayed on"] if coarse else [])]
    rows = [
        [
            crisis_name(each.name),
            long_date(each.start),
            long_date(each.end),
            *([each.coarse_prices or "daily prices"] if coarse else []),
            *(
                _share(0 - loss) + ("*" if is_mixed and name in each.coarse else "")
                for name, loss in each.loss.items()
            ),
        ]
        for each in found.crises
    ]
    note = "The periods come from all the prices that we have, and not only those behind the estimates."
    note = f"{note} {blank_sentence(found.crises, 'dash')}".strip()
    if is_mixed:
        note += f" * {coarse_sentence(found.crises)}"
    headings = [*words, *found.moments.columns]
    return Table("Hypothetical gain or loss, before costs", headings, rows, words=len(words), note=note)


def _years(found: Proposal) -> Table | None:
    if found.backtest is None:
        return None
    tracks = found.backtest.strategies
    returns = pd.DataFrame({each.name: each.yearly_returns for each in tracks})
    dates, recent = tracks[0].wealth.index, returns.tail(_MOST_YEARS)
    first, last = long_date(dates[0]), long_date(dates[-1])
    which = f", the last {_MOST_YEARS} of {len(returns)}" * (len(recent) < len(returns))
    return Table(
        f"Hypothetical return by calendar year{which}",
        ["Portfolio", *map(str, recent.index)],
        [[str(name), *map(_share, each)] for name, each in recent.items()],
        note=f"The record runs from {first} to {last}, so its first and last years may be part years.",
    )
