"""The reader's account of itself."""

from dataclasses import dataclass, field

from ...errors import Fix, Notice


@dataclass
class Log:
    steps: list[str] = field(default_factory=list)
    doubts: list[Notice] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        """A choice that the file settles. It is shown beside the file."""
        self.steps.append(sentence)

    def doubt(self, sentence: str, *fixes: Fix) -> None:
        """A choice that could be wrong. It goes with every result."""
        self.steps.append(sentence)
        self.doubts.append(Notice(sentence, fixes))
