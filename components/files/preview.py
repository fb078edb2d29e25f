"""The corner of a file, as it was written and as it was read."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from dash import html

from engine.data.reader import Account, Content
from engine.wording import percent

_ROWS_AT_EACH_END, _COLUMNS, _HOLDINGS = 3, 12, 12


def as_written(account: Account) -> list[Any]:
    if not account.cells:
        return []
    width = max(len(cells) for _, cells in account.cells)
    rows = [_row(str(line), [*cells, *[""] * (width - len(cells))]) for line, cells in account.cells]
    return [html.H3("As written, by line"), _frame([html.Tbody(rows)], "preview-written")]


def as_read(content: Content | None) -> list[Any]:
    if content is None:
        return []
    if content.holdings is not None:
        table = content.holdings.to_frame(content.label.capitalize()).rename_axis("Holding")
        labels, shown = list(table.index[:_HOLDINGS]), table.iloc[:_HOLDINGS]
        more = f", the first {_HOLDINGS} of {len(table):,} lines" if len(table) > _HOLDINGS else ""
    else:
        table, ends = content.table.rename_axis("Date"), _ROWS_AT_EACH_END
        shown = table.iloc[:, :_COLUMNS]
        shown = pd.concat([shown.iloc[:ends], shown.iloc[-ends:]]) if len(table) > 2 * ends else shown
        labels = [f"{day:%Y-%m-%d}" for day in shown.index]
        more = ", the first and last rows" + (f" of {_COLUMNS} series" if table.shape[1] > _COLUMNS else "")
    in_percent = content.kind == "returns" or content.values == "weights"
    rows = [
        _row(label, (_figure(each, in_percent) for each in figures))
        for label, figures in zip(labels, shown.to_numpy(), strict=True)
    ]
    head = html.Thead(
        html.Tr([html.Th(str(name), title=str(name)) for name in (table.index.name, *shown.columns)])
    )
    return [html.H3(f"As read{more}"), _frame([head, html.Tbody(rows)], "preview-read")]


def _figure(value: float, in_percent: bool) -> str:
    if pd.isna(value):
        return "–"
    return percent(value, 2) if in_percent else f"{value:,.8g}".replace("-", "−")


def _row(label: str, cells: Iterable[str]) -> html.Tr:
    return html.Tr([html.Th(label, scope="row"), *(html.Td(cell, title=cell) for cell in cells)])


def _frame(parts: list[Any], look: str) -> html.Div:
    return html.Div(html.Table(parts), className=f"preview {look}", tabIndex="0")
