"""The panel behind a source, whichever its origin."""

from ..errors import InputError
from .files import files_panel
from .panel import Panel
from .samples import SAMPLES, sample_groups, sample_panel
from .selection import USE_SAMPLE
from .snapshot import applying, read_snapshot, saved_sample_panel
from .source import DataSource
from .yahoo import yahoo_panel


def load_panel(source: DataSource, benchmark: str | None = None) -> Panel:
    """The same object for as long as the origin's content is the same, so it can key a cache."""
    if source.sample is not None:
        return _sample(source.sample, source)
    if source.tickers is not None:
        return yahoo_panel(source, benchmark)
    return files_panel(source)


def groups_of(source: DataSource) -> dict[str, dict[str, str]]:
    """Those of its sample, as saved if it is: limits by group make them part of the numbers."""
    if source.sample and (snapshot := applying(source)) and (saved := read_snapshot(snapshot).sample):
        return saved.groups
    return sample_groups(source.sample)


def _sample(name: str, source: DataSource) -> Panel:
    if snapshot := applying(source):
        return saved_sample_panel(snapshot)
    if name not in SAMPLES:
        raise InputError(
            f'There is no sample "{name}", here or in the saved data.', "data.sample", [USE_SAMPLE]
        )
    return sample_panel(name)
