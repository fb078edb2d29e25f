"""Which series a study uses, and the fixes that change that choice."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from ..errors import Fix, InputError, suggest
from ..wording import listing
from .listings import respelling_one
from .source import DataSource

BENCHMARK = "mandate.benchmark"
NO_BENCHMARK = Fix("Do without a benchmark", {BENCHMARK: None})
ALL_DATES = Fix("Use all dates", {"data.start": None, "data.end": None})
USE_SAMPLE = Fix("Use the sample of US stocks", {"data": {"sample": "us-stocks"}})


@dataclass(frozen=True)
class Selection:
    source: DataSource
    assets: tuple[str, ...]
    benchmark: str | None
    available: tuple[str, ...]
    series: tuple[str, ...]

    @property
    def columns(self) -> list[str]:
        return [*self.assets, *([] if self.benchmark is None else [self.benchmark])]

    def dropping(self, names: Sequence[str]) -> tuple[Fix, ...]:
        """The fix that leaves these series out, unless no asset would be left."""
        kept = [name for name in self.assets if name not in names]
        if not kept or not {*names} & {*self.columns}:
            return ()
        changes: dict[str, Any] = {}
        if len(kept) < len(self.assets):
            changes = without_tickers(self.source, names) if self.source.tickers else {"data.assets": kept}
        if self.benchmark in names:
            changes[BENCHMARK] = None
        return (Fix(f"Leave out {listing(names, 3)}", changes),)


def without_tickers(source: DataSource, names: Collection[str]) -> dict[str, Any]:
    changes: dict[str, Any] = {"data.tickers": [each for each in source.tickers or () if each not in names]}
    if source.assets:
        changes["data.assets"] = [each for each in source.assets if each not in names] or None
    return changes


def select(
    source: DataSource,
    benchmark: str | None,
    available: Sequence[str],
    series: Sequence[str],
    unavailable: Collection[str] = (),
) -> Selection:
    """The chosen assets out of `available`, less the benchmark, which is one of `series`."""
    if benchmark is not None and benchmark not in series:
        hint = suggest(benchmark, series) or f" The series are {listing(series)}."
        fixes = [*respelling_one(benchmark, series, BENCHMARK), NO_BENCHMARK]
        raise InputError(f'The data have no series "{benchmark}".{hint}', BENCHMARK, fixes)
    wanted = [name for name in source.assets or available if name not in unavailable and name != benchmark]
    if unknown := [name for name in wanted if name not in available]:
        raise _unknown_assets(unknown, wanted, available, series)
    if not wanted and benchmark is not None:
        message = f"{benchmark} is the benchmark, which leaves nothing to invest in. Add an asset."
        raise InputError(message, BENCHMARK, [NO_BENCHMARK])
    if not wanted:
        fix = Fix("Use all assets", {"data.assets": None})
        raise InputError("None of the chosen assets has prices.", "data.assets", [fix])
    return Selection(source, tuple(wanted), benchmark, tuple(available), tuple(series))


def _unknown_assets(
    unknown: list[str], wanted: list[str], available: Sequence[str], series: Sequence[str]
) -> InputError:
    known = [name for name in wanted if name in available]
    label = f"Leave out {listing(unknown, 3)}" if known else "Use all assets"
    fixes = [Fix(label, {"data.assets": known or None})]
    first = unknown[0]
    if first in series:
        return InputError(f"{first} can serve as a benchmark, but not as an asset.", "data.assets", fixes)
    unused = {name.lower(): name for name in available if name not in wanted}
    for match in get_close_matches(first.lower(), unused, n=1):
        corrected = [unused[match] if name == first else name for name in wanted]
        fixes.insert(0, Fix(f"Use {unused[match]}", {"data.assets": corrected}))
    hint = suggest(first, unused.values()) or f" The assets are {listing(available)}."
    quoted = listing(f'"{name}"' for name in unknown)
    return InputError(f"The data do not include {quoted}.{hint}", "data.assets", fixes)
