"""The `data` part of a study: where the figures come from, and which assets and dates are used."""

import re
from collections import Counter
from datetime import date
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..errors import suggest
from ..parameters import Flag, Number, Parameters, Whole, problem
from ..wording import counted, listing
from .samples import SAMPLES

Values = Literal["prices", "returns", "percent"]
DateOrder = Literal["day_first", "month_first"]
DecimalMark = Literal["point", "comma"]

ORIGINS = ("sample", "tickers", "uploads", "files", "moments")
HASH = re.compile(r"[0-9a-f]{64}")
SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.^=&_-]{0,31}")


class ReadOptions(Parameters):
    """Overrides of what the reader would conclude from a file."""

    values: Values | None = Field(None, title="The numbers are")
    dates: DateOrder | None = Field(None, title="Order of the dates")
    decimal: DecimalMark | None = Field(None, title="Decimal mark")


class Upload(ReadOptions):
    """A file kept on the server. Its hash alone may stand for it."""

    hash: str
    name: str | None = Field(None, max_length=255)

    @model_validator(mode="before")
    @classmethod
    def _from_hash(cls, given: Any) -> Any:
        return {"hash": given} if isinstance(given, str) else given

    @field_validator("hash")
    @classmethod
    def _check_hash(cls, given: str) -> str:
        if not HASH.fullmatch(given):
            raise problem("An upload is named by the SHA-256 hash of its content: 64 of 0–9 and a–f.")
        return given


class File(ReadOptions):
    """A file on this computer. Its path alone may stand for it."""

    path: str = Field(min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": str(given)} if isinstance(given, str | Path) else given


class TypedMoments(Parameters):
    """Means and covariances per period, as estimated from `observations` returns."""

    assets: tuple[str, ...]
    mean: tuple[Number, ...]
    covariance: tuple[tuple[Number, ...], ...]
    observations: Whole = Field(ge=2)
    periods_per_year: Whole = Field(ge=1, le=366)

    @field_validator("assets")
    @classmethod
    def _check_assets(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return _distinct(names)

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        size = len(self.assets)
        if len(self.mean) != size:
            raise problem(f"Give one mean for each asset: {size}, not {len(self.mean)}.", "mean")
        if len(self.covariance) != size or any(len(row) != size for row in self.covariance):
            shape = f"{counted(size, 'row')} of {counted(size, 'number')}"
            raise problem(f"The covariance needs {shape}, one for each asset.", "covariance")
        for position, name in enumerate(self.assets):
            if self.covariance[position][position] < 0:
                raise problem(f"The variance of {name} cannot be negative.", "covariance")
        return self


class DataSource(Parameters):
    """One origin of data. `start` and `end` bound the dates of the returns, inclusive."""

    sample: str | None = None
    tickers: tuple[str, ...] | None = None
    uploads: tuple[Upload, ...] | None = None
    files: tuple[File, ...] | None = None
    moments: TypedMoments | None = None
    assets: tuple[str, ...] | None = None
    start: date | None = Field(None, title="From")
    end: date | None = Field(None, title="To")
    cached_prices: Flag = False
    """The user has accepted Yahoo prices from the cache, however old."""

    def relative_to(self, folder: Path) -> Self:
        """The same source with its `files` found from `folder`, the study's own."""
        if self.files is None:
            return self
        files = tuple(
            each.model_copy(update={"path": str((folder / each.path).absolute())}) for each in self.files
        )
        return self.model_copy(update={"files": files})

    @field_validator("tickers", "uploads", "files", "assets", mode="before")
    @classmethod
    def _check_list(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, str | dict):
            raise problem(f'Give "{info.field_name}" as a list, in square brackets.')
        if isinstance(given, list | tuple) and not given:
            raise problem(f"Choose at least one {str(info.field_name).removesuffix('s')}.")
        return given

    @field_validator("sample")
    @classmethod
    def _check_sample(cls, name: str | None) -> str | None:
        if name is not None and name not in SAMPLES:
            hint = suggest(name, SAMPLES) or f" The samples are {listing(SAMPLES)}."
            raise problem(f'There is no sample "{name}".{hint}')
        return name

    @field_validator("tickers")
    @classmethod
    def _check_tickers(cls, given: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if given is None:
            return None
        symbols = tuple(each.strip().upper() for each in given)
        for symbol in symbols:
            if not SYMBOL.fullmatch(symbol):
                raise problem(f'"{symbol}" is not a ticker. Tickers look like AAPL, BRK-B, SAP.DE or ^GSPC.')
        return _distinct(symbols)

    @field_validator("assets")
    @classmethod
    def _check_assets(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return None if names is None else _distinct(names)

    @field_validator("start", "end", mode="before")
    @classmethod
    def _read_date(cls, given: Any) -> Any:
        if given is None or isinstance(given, date):
            return given
        try:
            return date.fromisoformat(given)
        except (TypeError, ValueError):
            raise problem(f'"{given}" is not a date. Write year, month and day, as in 2020-12-31.') from None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        given = [name for name in ORIGINS if getattr(self, name) is not None]
        if not given:
            raise problem(f"Say where the data come from, with one of {', '.join(ORIGINS)}.")
        if len(given) > 1:
            raise problem(f'Give "{given[0]}" or "{given[1]}", not both.', given[1])
        if self.moments and (self.start or self.end):
            key = "start" if self.start else "end"
            raise problem(f'Typed moments have no dates, so leave out "{key}".', key)
        if self.start and self.end and self.start > self.end:
            raise problem(f"The start, {self.start}, is after the end, {self.end}.", "start")
        return self


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if not names or not all(name.strip() for name in names):
        raise problem("Give at least one asset, and a name to each.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise problem(f"Name each asset once. Repeated: {listing(repeated)}.")
    return names
