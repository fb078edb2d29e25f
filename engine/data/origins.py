"""The panel behind a source, whichever its origin."""

from .files import files_panel
from .panel import Panel
from .samples import sample_panel
from .source import DataSource
from .yahoo import yahoo_panel


def load_panel(source: DataSource, benchmark: str | None = None) -> Panel:
    """The same object for as long as the origin's content is the same, so it can key a cache."""
    if source.sample is not None:
        return sample_panel(source.sample)
    if source.tickers is not None:
        return yahoo_panel(source, benchmark)
    return files_panel(source)
