"""Repairs to the figures, which the study records and which leave the files as they are."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from ..parameters import Number, Parameters, problem


def _read_date(given: Any) -> Any:
    if isinstance(given, date):
        return given
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise problem(f'"{given}" is not a date. Write year, month and day, as in 2020-12-31.') from None


Day = Annotated[date, BeforeValidator(_read_date)]


def between(start: date | None, end: date | None) -> slice:
    return slice(start and pd.Timestamp(start), end and pd.Timestamp(end))


class Repair(Parameters):
    """One change to one series, from `start` to `end` inclusive. Either may be left open."""

    action: Literal["scale", "blank", "carry", "keep"]
    asset: str
    start: Day | None = None
    end: Day | None = None
    factor: Number | None = Field(None, ge=1e-9, le=1e9)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.action == "scale") != (self.factor is not None):
            raise problem('A repair has a "factor" if its action is "scale", and only then.', "factor")
        if self.start and self.end and self.start > self.end:
            raise problem(f"The repair's start, {self.start}, is after its end, {self.end}.", "start")
        return self

    @property
    def sentence(self) -> str:
        limits = [f"{word} {day}" for word, day in (("from", self.start), ("up to", self.end)) if day]
        when = (
            f"on {self.start}" if self.start and self.start == self.end else " ".join(limits) or "throughout"
        )
        factor = self.factor or 1
        done = {
            "scale": f"multiplied by {factor:g}" if factor >= 1 else f"divided by {1 / factor:g}",
            "blank": "treated as missing",
            "carry": "carried at its last price",
            "keep": "confirmed as right",
        }
        return f"{self.asset} is {done[self.action]} {when}"

    def covers(self, asset: str, day: date) -> bool:
        return asset == self.asset and (self.start or day) <= day <= (self.end or day)

    def applied(self, figures: pd.Series, holds_returns: bool) -> pd.Series:
        inside = np.zeros(len(figures), dtype=bool)
        span = between(self.start, self.end)
        inside[figures.index.slice_indexer(span.start, span.stop)] = True
        if self.action == "blank":
            return figures.mask(inside)
        if self.action == "carry":
            return figures.mask(inside, figures.fillna(0) if holds_returns else figures.ffill())
        scale = pd.Series(np.where(inside, self.factor or 1.0, 1.0), figures.index)
        if not holds_returns:
            return figures * scale
        # Scaling the prices behind returns changes only the returns into and out of the stretch.
        scale = scale[figures.notna()]
        step = (scale / scale.shift(fill_value=1.0 if self.start else self.factor)).reindex(figures.index)
        return figures.where(step == 1, (1 + figures) * step - 1)


def repaired(table: pd.DataFrame, holds_returns: Collection[str], repairs: Iterable[Repair]) -> pd.DataFrame:
    """In the order given. A repair of a series that is not in the table waits until it is."""
    changed: dict[str, pd.Series] = {}
    for repair in repairs:
        if (name := repair.asset) in table.columns:
            changed[name] = repair.applied(changed.get(name, table[name]), name in holds_returns)
    if not changed:
        return table
    values = table.to_numpy(copy=True)
    values[:, table.columns.get_indexer(pd.Index(list(changed)))] = np.column_stack(list(changed.values()))
    return pd.DataFrame(values, table.index, table.columns, copy=False)
