"""What a file holds and how it was read, apart from any study."""

from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from ..errors import InputError
from ..validation import explain
from .entries import File
from .files import read_entry
from .history import first_fault, impossible
from .quality.finding import by_urgency, in_brief
from .quality.jumps import check_jumps
from .quality.stale import check_stale
from .reader import Content
from .source import DataSource


@dataclass(frozen=True, eq=False, kw_only=True)
class Inspection:
    kind: str
    """`prices`, `returns` or `holdings`."""
    values: str
    """What the file's numbers were taken to be, as the option of that name states it."""
    table: pd.DataFrame
    """Prices, or returns in decimals, by rising date. Empty for holdings."""
    holdings: pd.Series | None
    """By name, as `values` says: weights in decimals, values or share counts."""
    currencies: dict[str, str]
    steps: list[str]
    choices: dict[str, list[str | int]]
    """The options that apply to this file, each with its possible values."""
    warnings: list[str]

    @property
    def series(self) -> dict[str, dict[str, Any]]:
        """The count of each series' figures, and the first and last of them."""
        values, dates = self.table.to_numpy(), self.table.index
        summaries = {}
        for name, column, present in zip(self.table, values.T, self.table.notna().to_numpy().T, strict=True):
            first, last = np.flatnonzero(present)[[0, -1]].tolist()
            summaries[str(name)] = {
                "n": int(present.sum()),
                "first_date": f"{dates[first]:%Y-%m-%d}",
                "first": float(column[first]),
                "last_date": f"{dates[last]:%Y-%m-%d}",
                "last": float(column[last]),
            }
        return summaries

    @property
    def weights(self) -> pd.Series | None:
        """`None` where prices or exchange rates are needed, which only a study has."""
        if self.holdings is None or self.values == "weights":
            return self.holdings
        is_money = self.values == "amounts" and len(set(self.currencies.values())) <= 1
        return self.holdings / self.holdings.sum() if is_money and self.holdings.sum() > 0 else None

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, with `series` in place of the table."""
        plain = {name: value for name, value in vars(self).items() if name != "table"}
        by_name = {"holdings": self.holdings, "weights": self.weights}
        listed = {
            key: None if each is None else each.astype(float).to_dict() for key, each in by_name.items()
        }
        return {**plain, "series": self.series, **listed}


def inspect_file(path: str | PathLike[str], **options: str | int | None) -> Inspection:
    """Reads a file as a study would. `options` override the reader's guesses. Raises `InputError`."""
    try:
        entry = File.model_validate({**options, "path": fspath(path)})
    except ValidationError as error:
        raise explain(error, File) from None
    try:
        content = read_entry(entry)
    except InputError as error:
        raise InputError(error.message, None, error.fixes) from None
    return inspection_of(content, _faults(content, DataSource(files=(entry,))))


def inspection_of(content: Content, faults: list[str]) -> Inspection:
    return Inspection(
        kind=content.kind,
        values=content.values,
        table=content.table.copy(deep=False),
        holdings=None if content.holdings is None else content.holdings.copy(),
        currencies=dict(content.currencies),
        steps=list(content.account.steps),
        choices={choice.key: list(choice.options) for choice in content.account.choices},
        warnings=[*(doubt.message for doubt in content.account.doubts), *faults],
    )


def _faults(content: Content, source: DataSource) -> list[str]:
    """The checks that need no other file and no choice of assets."""
    table = content.table
    if table.empty:
        return []
    holds_returns = list(table.columns) if content.kind == "returns" else []
    wrong = impossible(table, holds_returns)
    faults = [first_fault(table, wrong, holds_returns)[1]] if wrong.any(axis=None) else []
    findings = [*check_jumps(table, holds_returns, source), *check_stale(table, holds_returns, source)]
    return [*faults, *(each.message for each in in_brief(by_urgency(findings)))]
