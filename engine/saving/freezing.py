"""Fixes the data of a study as they are now, and gathers all that it needs to be solved again."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from ..data.currencies.codes import whole
from ..data.currencies.rates import rate_symbols
from ..data.entries import Upload
from ..data.files import read_entry
from ..data.origins import load_panel
from ..data.snapshot import Snapshot, applying, keep_sample, read_snapshot, snapshot_of
from ..data.sold import symbol_of
from ..data.source import SYMBOL, DataSource
from ..data.uploads import content_of
from ..data.yahoo import saved, store
from ..data.yahoo.client import History, OutageError
from ..errors import InputError
from ..store.records import Settings
from ..study import Study, load_study
from ..wording import day_text, listing

_HASHES = re.compile(r"(?<![0-9a-f])[0-9a-f]{64}(?![0-9a-f])")


@dataclass(frozen=True)
class Frozen:
    settings: Settings
    contents: dict[str, bytes]
    gaps: tuple[str, ...]
    """A sentence for each part of the data that could not be had."""


def freeze(settings: Settings, afresh: bool = False) -> Frozen:
    """Data that are saved already stay as they are, unless `afresh`: then Yahoo must answer for all."""
    study = load_study(settings)
    if study.data.names_a_path:
        raise InputError("A study that names a file by its path cannot be saved. Upload the file.", "data")
    if study.data.moments:
        return Frozen(settings, contents_of(settings), ())
    symbols = _symbols(study)
    changes = {"snapshot": None, "cached_prices": False} if afresh else {"snapshot": applying(study.data)}
    source = study.data.model_copy(update=changes)
    prices = _Prices(source, afresh)
    prices.gather(symbols)
    prices.gather(_rate_symbols(source, prices.found))
    data = {key: value for key, value in settings["data"].items() if key != "cached_prices"}
    frozen = settings | {"data": data | {"snapshot": _snapshot(source, prices).keep()}}
    contents = contents_of(frozen)
    return Frozen(frozen, contents, (*prices.gaps(), *missing_files(source, contents)))


def contents_of(settings: Settings) -> dict[str, bytes]:
    """Whatever the study names by a hash, under any key, and the series of its snapshot."""
    digests = _HASHES.findall(json.dumps(settings, ensure_ascii=False))
    series = read_snapshot(snapshot).series if (snapshot := settings["data"].get("snapshot")) else []
    found = {digest: content for digest in {*digests, *series} if (content := content_of(digest))}
    if snapshot and not found.keys() >= {snapshot, *series}:
        raise InputError("Some of the data that this study was saved with are missing or damaged.", "data")
    return found


def missing_files(source: DataSource, contents: dict[str, bytes]) -> list[str]:
    entries = (*(source.uploads or ()), *(source.rates or ()), source.holdings)
    names = [each.title for each in entries if isinstance(each, Upload) and each.hash not in contents]
    return [f"The study lacks {listing(names)}, which must be uploaded again."] if names else []


class _Prices:
    """What Yahoo gives for a study. An outage does not stop a save: the settings are worth keeping."""

    def __init__(self, source: DataSource, afresh: bool) -> None:
        self._source, self._afresh = source, afresh
        self._outage = ""
        self._lacking: list[str] = []
        self.found: dict[str, History] = {}
        self.unknown: list[str] = []

    def gather(self, symbols: Sequence[str]) -> None:
        snapshot = self._source.snapshot
        try:
            if self._afresh:
                store.fetch_again(symbols)
            found = saved.histories(symbols, self._source.cached_prices, snapshot)
        except OutageError as outage:
            if self._afresh:
                raise InputError(f"{outage} The data were not refreshed.") from outage
            self._outage = str(outage)
            self._lacking += [each for each in saved.unsaved(symbols, snapshot) if not store.stored(each)]
            symbols = [each for each in symbols if each not in self._lacking]
            found = saved.histories(symbols, True, snapshot)
        self.found |= found
        self.unknown += [each for each in symbols if each not in found]

    @property
    def stale_since(self) -> date | None:
        """When the oldest were fetched of those that come from the cache, if they are no longer fresh."""
        cached = [self.found[each] for each in saved.unsaved(list(self.found), self._source.snapshot)]
        times = [each.fetched_at for each in cached if not store.is_fresh(each)]
        return date.fromtimestamp(min(times)) if times else None

    def gaps(self) -> Iterator[str]:
        if self._lacking:
            yield (
                f"{self._outage} No prices are saved for {listing(self._lacking)}, so figures that use them "
                "may change. Refresh the data once Yahoo answers."
            )
        if self.unknown:
            yield f"Yahoo Finance has no prices for {listing(self.unknown)}."
        if since := self.stale_since:
            yield f"Prices were taken from the cache, and were fetched on {day_text(since)}."


def _snapshot(source: DataSource, prices: _Prices) -> Snapshot:
    kept = snapshot_of(source)
    sample = kept.sample if kept and source.sample else None
    if source.sample and not sample:
        sample = keep_sample(source.sample, load_panel(source))
    return Snapshot(
        taken=kept.taken if kept else prices.stale_since or date.today(),
        sample=sample,
        yahoo={symbol: saved.keep_history(prices.found[symbol]) for symbol in sorted(prices.found)},
        unknown=tuple(sorted(prices.unknown)),
        uploads=tuple(each.hash for each in source.uploads or ()),
    )


def _symbols(study: Study) -> list[str]:
    """The tickers, the series that are known to be loaded, and any other word for which there are prices."""
    if not study.data.tickers:
        return []
    earlier = snapshot_of(study.data)
    named = [study.mandate.benchmark_series, study.backtest.benchmark, *study.stress.shocks]
    named += [symbol_of(name) for name, match in study.mandate.matches.items() if match.action == "sell"]
    wanted = [*study.data.tickers, *(each.strip().upper() for each in named if each)]
    mentioned = [
        word
        for word in sorted(set(_words(study.to_dict())) - set(wanted))
        if SYMBOL.fullmatch(word) and ((earlier and word in earlier.yahoo) or store.stored(word))
    ]
    return [each for each in dict.fromkeys([*wanted, *mentioned]) if SYMBOL.fullmatch(each)]


def _words(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value.strip()
    elif isinstance(value, dict | list):
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _words(each)


def _rate_symbols(source: DataSource, prices: dict[str, History]) -> list[str]:
    """For every series, chosen or not, and for the holdings."""
    if source.currency is None or source.rates:
        return []
    codes = [*source.currencies.values(), *(each.currency for each in prices.values())]
    with suppress(InputError):  # A file that cannot be read needs no rates.
        codes += [] if source.tickers else [each.currency for each in load_panel(source).assets.values()]
    with suppress(InputError):
        if source.holdings:
            codes += [source.holdings.currency, *read_entry(source.holdings).currencies.values()]
    foreign = {whole(code) for code in codes if code} - {source.currency}
    return rate_symbols([*foreign, source.currency]) if foreign else []
