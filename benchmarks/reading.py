"""Time and peak memory of the file reader on synthetic prices, beside pandas' `read_csv`. Unix only."""

import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from engine.data.reader import ReadOptions, read_table
from engine.data.reader.stamps import read_stamp

from .harness import Data, in_fresh_process, peak_megabytes, race
from .rows import Row, ratio

_CASES = (
    ("clean", 500, 5_000),
    ("clean", 5_000, 5_000),
    ("clean", 500, 50_000),
    ("decorated", 500, 5_000),
    ("long", 500, 5_000),
)
_TARGETS = {"clean": 3}
_PANDAS_OPTIONS: dict[str, dict[str, Any]] = {"decorated": {"sep": ";", "decimal": ",", "thousands": "."}}


def rows(_: Data) -> Iterator[Row]:
    return (_measure(*case) for case in _CASES)


def _measure(form: str, assets: int, days: int) -> Row:
    def ours() -> None:
        # Dates remembered from the run before would flatter the reader.
        read_stamp.cache_clear()
        assert read_table(content, "prices.csv", ReadOptions()).table.shape == (days, assets), "misread"

    content = write_prices(form, assets, days)
    tasks: dict[str, Callable[[], object]] = {
        "ours": ours,
        "pandas": lambda: pd.read_csv(io.BytesIO(content), **_PANDAS_OPTIONS.get(form, {})).shape,
    }
    timings = race(tasks, 5)
    case = f"{assets:,} assets × {days:,} days, {form}, {len(content) / 1e6:.0f} MB: Ballast ÷ pandas"
    row = ratio(case, timings["ours"], timings["pandas"], at_most=_TARGETS.get(form))
    if timings["ours"].failure:
        return row
    return replace(row, detail=f"{row.detail}; peak {_peak(content):,.0f} MB")


def write_prices(form: str, assets: int, days: int) -> bytes:
    steps = np.random.default_rng(0).normal(0, 0.7 / days**0.5, (days, assets))
    prices = (1000 if form == "decorated" else 100) * np.exp(steps.cumsum(axis=0))
    dates = np.busday_offset(np.datetime64("2024-12-31"), np.arange(1 - days, 1)).astype(str)
    names = [f"S{asset:04}" for asset in range(assets)]
    dated = zip(dates, map(np.ndarray.tolist, prices), strict=True)
    if form == "long":
        lines = (
            f"{date},{name},{price:.4f}"
            for date, row in dated
            for name, price in zip(names, row, strict=True)
        )
        return "\n".join(["Date,Ticker,Close", *lines]).encode()
    if form == "decorated":
        marks = str.maketrans(",.", ".,")
        lines = (
            f"{date};" + ";".join(f"{price:,.2f}" for price in row).translate(marks) for date, row in dated
        )
        return "\n".join([";".join(["Date", *names]), *lines]).encode()
    pattern = ",%.4f" * assets
    return "\n".join(
        [",".join(["Date", *names]), *(date + pattern % tuple(row) for date, row in dated)]
    ).encode()


def _peak(content: bytes) -> float:
    """In a fresh process, with Python, its libraries and the file's own bytes."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        path.write_bytes(content)
        return in_fresh_process(_own_peak, path)


def _own_peak(path: Path) -> float:
    read_table(path.read_bytes(), path.name, ReadOptions())
    return peak_megabytes()
