"""The panel behind a source, whichever its origin."""

from .panel import Panel
from .samples import sample_panel
from .source import DataSource


def load_panel(source: DataSource, benchmark: str | None = None) -> Panel:
    """The same object for as long as the origin's content is the same, so it can key a cache."""
    assert source.sample is not None
    return sample_panel(source.sample)
