"""The data of a saved study, which `data.snapshot` names by the hash of their list.

The list is JSON. A series is its days since 1970 as 32-bit integers, then its figures as 64-bit floats,
both little-endian. Each is kept like an upload.
"""

import json
from dataclasses import asdict
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from ..errors import Fix, InputError
from ..wording import day_text
from .entries import HASH
from .frequency import day_numbers
from .panel import Asset, Panel
from .samples import sample_groups
from .source import DataSource
from .uploads import content_of, may_read, store_upload, why_absent

FORMAT = 1
FIELD = "data.snapshot"
USE_LATEST = Fix("Use the latest data", {FIELD: None})
_DAY, _FIGURE = np.dtype("<i4"), np.dtype("<f8")
_DAYS = (-120_000, 100_000)
"""From the 17th century to the 23rd."""


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class SavedPrices(_Record):
    series: str
    fetched_at: float
    full_name: str | None = None
    type: str | None = None
    currency: str | None = None


class SavedSample(_Record):
    name: str
    caption: str
    index_name: str | None = None
    series: dict[str, str]
    assets: dict[str, dict[str, Any]]
    groups: dict[str, dict[str, str]]
    """By class, sector and region, the group of each asset."""


class Snapshot(_Record):
    format: int = FORMAT
    taken: date
    sample: SavedSample | None = None
    yahoo: dict[str, SavedPrices] = {}
    """Tickers and exchange rates, by symbol."""
    unknown: tuple[str, ...] = ()
    """The symbols for which Yahoo had no prices."""
    uploads: tuple[str, ...] = ()

    @property
    def when(self) -> str:
        return f"saved on {day_text(self.taken)}"

    @property
    def series(self) -> list[str]:
        sampled = self.sample.series.values() if self.sample else ()
        return [*sampled, *(each.series for each in self.yahoo.values())]

    def holds(self, source: DataSource) -> bool:
        """Whether the source's history is still the saved one."""
        if source.sample is not None:
            return self.sample is not None and self.sample.name == source.sample
        if source.uploads:
            return all(each.hash in self.uploads for each in source.uploads)
        return bool(source.tickers and self.yahoo)

    def keep(self) -> str:
        return store_upload(self.model_dump_json().encode())


def snapshot_of(source: DataSource) -> Snapshot | None:
    if source.snapshot and not may_read(source.snapshot):
        raise _absent()  # It may be in memory, from its owner's use.
    return read_snapshot(source.snapshot) if source.snapshot else None


def applying(source: DataSource) -> str | None:
    """The source's snapshot, unless it has another history now, which old rates might not cover."""
    snapshot = snapshot_of(source)
    return source.snapshot if snapshot and snapshot.holds(source) else None


@lru_cache(maxsize=16)
def read_snapshot(digest: str) -> Snapshot:
    try:
        values = json.loads(_content(digest))
        if values["format"] <= FORMAT:
            return Snapshot.model_validate(values)
    except (ValueError, TypeError, KeyError, RecursionError):
        raise _damaged() from None
    message = f"The saved data have format {values['format']}, and this Ballast reads up to {FORMAT}."
    raise InputError(f"{message} Upgrade Ballast to open them.", FIELD)


def keep_series(series: pd.Series) -> str:
    return store_upload(day_numbers(series.index).astype(_DAY).tobytes() + series.to_numpy(_FIGURE).tobytes())


def read_series(digest: str) -> pd.Series:
    content = _content(digest)
    count, rest = divmod(len(content), _DAY.itemsize + _FIGURE.itemsize)
    days = np.frombuffer(content, _DAY, count).astype(np.int64)
    if rest or not count or (np.diff([_DAYS[0], *days, _DAYS[1]]) <= 0).any():
        raise _damaged()
    figures = np.frombuffer(content, _FIGURE, count, count * _DAY.itemsize)
    return pd.Series(figures, days.astype("datetime64[D]").astype("datetime64[us]"))


def keep_sample(name: str, panel: Panel) -> SavedSample:
    return SavedSample(
        name=name,
        caption=panel.caption,
        index_name=panel.table.index.name and str(panel.table.index.name),
        series={str(column): keep_series(series) for column, series in panel.table.items()},
        assets={column: asdict(asset) for column, asset in panel.assets.items()},
        groups=sample_groups(name),
    )


@lru_cache(maxsize=4)
def saved_sample_panel(digest: str) -> Panel:
    sample = read_snapshot(digest).sample
    assert sample is not None
    try:
        assets = TypeAdapter(dict[str, Asset]).validate_python(sample.assets)
    except ValidationError:
        raise _damaged() from None
    if not assets or not assets.keys() <= sample.series.keys():
        raise _damaged()
    table = pd.DataFrame({name: read_series(series) for name, series in sample.series.items()})
    return Panel(table.rename_axis(sample.index_name), assets, sample.caption, vetted=True)


def _content(digest: str) -> bytes:
    content = content_of(digest) if HASH.fullmatch(digest) else None
    if content is None:
        raise _absent()
    return content


def _absent() -> InputError:
    message = "The data that this study was saved with are not on this computer."
    return InputError(why_absent(f"{message} Open its exported file, which holds them."), FIELD, [USE_LATEST])


def _damaged() -> InputError:
    return InputError("The data that this study was saved with are damaged.", FIELD, [USE_LATEST])
