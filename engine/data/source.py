"""The `data` part of a study: where the figures come from, and which assets and dates are used."""

import re
from collections import Counter
from pathlib import Path
from typing import Any, Literal, Self, get_args

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..errors import suggest
from ..limits import MOST_ASSETS, MOST_FILES
from ..parameters import Flag, Number, Parameters, Whole, problem
from ..wording import counted, listing
from .currencies.codes import Currency, whole
from .currencies.pairs import PairName
from .entries import HASH, Entry, File, Upload
from .repairs import Day, Repair, between
from .samples import SAMPLES

ORIGINS = ("sample", "tickers", "uploads", "files", "moments")
ChosenFrequency = Literal["daily", "weekly", "monthly"]
CHOSEN_FREQUENCIES: tuple[str, ...] = get_args(ChosenFrequency)
MOST_TICKERS = 2_000
SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.^=&_-]{0,31}")


class TypedMoments(Parameters):
    """Means and covariances per period, as estimated from `observations` returns."""

    assets: tuple[str, ...] = Field(max_length=MOST_ASSETS)
    mean: tuple[Number, ...]
    covariance: tuple[tuple[Number, ...], ...]
    observations: Whole = Field(ge=2, le=10**9)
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

    snapshot: str | None = Field(None, title="Saved data")
    """The hash of the data that the study was saved with, which stand in for today's."""
    sample: str | None = None
    tickers: tuple[str, ...] | None = Field(None, max_length=MOST_TICKERS)
    uploads: tuple[Upload, ...] | None = Field(None, max_length=MOST_FILES)
    files: tuple[File, ...] | None = Field(None, max_length=MOST_FILES)
    moments: TypedMoments | None = None
    assets: tuple[str, ...] | None = Field(None, max_length=MOST_ASSETS)
    start: Day | None = Field(None, title="From")
    end: Day | None = Field(None, title="To")
    cached_prices: Flag = False
    """The user has accepted Yahoo prices from the cache, however old."""
    frequency: ChosenFrequency | None = Field(None, title="Frequency")
    sunday_ends_week: Flag = False
    """Weekly figures dated on Sundays close the week before, not the one that follows."""
    currency: Currency | None = Field(None, title="Base currency")
    currencies: dict[str, Currency] = Field({}, title="Currencies")
    rates: tuple[Entry, ...] | None = Field(None, max_length=MOST_FILES)
    pairs: dict[str, PairName] = Field({}, title="Pairs")
    holdings: Entry | None = None
    repairs: tuple[Repair, ...] = ()

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @property
    def span(self) -> slice:
        return between(self.start, self.end)

    @property
    def names_a_path(self) -> bool:
        return any(
            isinstance(each, File) for each in (*(self.files or ()), *(self.rates or ()), self.holdings)
        )

    def relative_to(self, folder: Path) -> Self:
        """The same source with its files found from `folder`, the study's own."""
        lists = {"files": self.files, "rates": self.rates}
        found: dict[str, Any] = {
            key: tuple(each.relative_to(folder) for each in entries)
            for key, entries in lists.items()
            if entries
        }
        return self.model_copy(
            update={**found, "holdings": self.holdings and self.holdings.relative_to(folder)}
        )

    @field_validator("currency")
    @classmethod
    def _check_base(cls, code: str | None) -> str | None:
        if code and code != whole(code):
            raise problem(
                f"{code} is a hundredth. The base currency must be a whole one, such as {whole(code)}."
            )
        return code

    @field_validator("tickers", "uploads", "files", "rates", "assets", mode="before")
    @classmethod
    def _check_list(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, str | dict):
            raise problem(f'Give "{info.field_name}" as a list, in square brackets.')
        if isinstance(given, list | tuple) and not given:
            raise problem(f"Choose at least one {str(info.field_name).removesuffix('s')}.")
        return given

    @field_validator("snapshot")
    @classmethod
    def _check_snapshot(cls, given: str | None) -> str | None:
        if given is not None and not HASH.fullmatch(given):
            raise problem(
                'Ballast writes "snapshot" when it saves a study. Leave it as it was, or remove it.'
            )
        return given

    @field_validator("sample")
    @classmethod
    def _check_sample(cls, name: str | None, info: ValidationInfo) -> str | None:
        # Saved data may hold a sample that is no longer bundled.
        if name is not None and name not in SAMPLES and not info.data.get("snapshot"):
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

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        given = [name for name in ORIGINS if getattr(self, name) is not None]
        if not given:
            raise problem(f"Say where the data come from, with one of {', '.join(ORIGINS)}.")
        if len(given) > 1:
            raise problem(f'Give "{given[0]}" or "{given[1]}", not both.', given[1])
        for key in ("start", "end", "frequency", "currency", "repairs") if self.moments else ():
            if getattr(self, key):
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
