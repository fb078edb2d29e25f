"""One doubt about the data."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...errors import Fix, Notice, Rank
from ...wording import listing
from ..repairs import Repair
from ..source import DataSource

MOST_LISTED, MOST_WARNED = 50, 10
"""Findings of one topic: in the data's own account, and in a result's warnings."""
_URGENT = ("", "Reading", "100× slip", "Currency", "Short history", "Gap", "Twins", "Split", "Stale price")


@dataclass(frozen=True)
class Finding(Notice):
    topic: str = ""
    assets: tuple[str, ...] = ()
    """The series that could be left out, in place of a repair."""
    count: int = 1
    """How many findings this one stands for."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rank", Rank.ASIDE if self.topic == "Outlier" else Rank.DATA)


def repairing(label: str, source: DataSource, repairs: Iterable[Repair]) -> Fix:
    listed = [each.model_dump(mode="json", exclude_none=True) for each in (*source.repairs, *repairs)]
    return Fix(label, {"data.repairs": listed})


def by_urgency(notices: Iterable[Notice]) -> list[Notice]:
    """Outliers come last: they are many, and most are real."""
    ranks = {topic: rank for rank, topic in enumerate((*_URGENT, None, "Outlier"))}
    return sorted(notices, key=lambda each: ranks.get(getattr(each, "topic", ""), ranks[None]))


def in_brief(notices: Sequence[Notice], most: int = MOST_WARNED) -> list[Notice]:
    """The first findings of each topic, then one that names the assets of the rest."""
    seen: Counter[str] = Counter()
    kept: list[Notice] = []
    rest: dict[str, list[Finding]] = {}
    for notice in notices:
        if isinstance(notice, Finding):
            seen[notice.topic] += 1
            if seen[notice.topic] > most:
                rest.setdefault(notice.topic, []).append(notice)
                continue
        kept.append(notice)
    return [*kept, *(each[0] if len(each) == 1 else _standing_for(each) for each in rest.values())]


def _standing_for(findings: list[Finding]) -> Finding:
    topic, count = findings[0].topic, sum(each.count for each in findings)
    assets = tuple(dict.fromkeys(name for each in findings for name in each.assets))
    named = f", for {listing(assets)}" if assets else ""
    return Finding(
        f'There are {count:,} more findings of the kind "{topic}"{named}.',
        (),
        topic,
        assets,
        count,
        public=f"The data raise {count:,} more such doubts{named}.",
    )
