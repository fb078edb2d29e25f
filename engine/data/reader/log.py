"""The reader's account of itself."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ...errors import Fix, InputError
from ...wording import listing
from .content import Account, Choice, Doubt
from .options import ReadOptions

Option = TypeVar("Option", bound=str | int)
MOST_FIXES = 12
_GUESSED = "Part of the data could be read in more than one way, so some figures may be wrong."
UNADJUSTED = "Some prices may leave out dividends and splits, which distorts their returns."


@dataclass
class Log:
    options: ReadOptions = field(default_factory=ReadOptions)
    steps: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    choices: dict[str, Choice] = field(default_factory=dict)
    cells: tuple[tuple[int, tuple[str, ...]], ...] = ()

    def note(self, sentence: str) -> None:
        """A decision that the file settles. It is shown beside the file."""
        if sentence not in self.steps:
            self.steps.append(sentence)

    def doubt(self, sentence: str, *fixes: Fix, about: Iterable[str] = (), public: str = _GUESSED) -> None:
        """A decision that could be wrong. It goes with every result that uses the series it is `about`.

        A client is told only what is `public`, since the sentence may quote any cell of the file.
        """
        if sentence not in self.steps:
            self.steps.append(sentence)
            self.doubts.append(Doubt(sentence, fixes, tuple(about), public=public))
        elif about:
            self.doubts[:] = [
                replace(each, series=(*each.series, *about)) if each.message == sentence else each
                for each in self.doubts
            ]

    def offer(self, key: str, options: Mapping[Any, str], chosen: str | int | None) -> None:
        """Lets the user override a decision, if there is anything else to choose or a setting to undo."""
        if len(options) > 1 or getattr(self.options, key) is not None:
            self.choices[key] = Choice(key, dict(options), chosen)

    def given(self, key: str, options: Mapping[Option, str]) -> Option | None:
        """The user's setting, which must be one of `options`."""
        setting = getattr(self.options, key)
        if setting is None:
            return None
        for option in options:
            if str(option).strip() == str(setting).strip():
                return option
        self.offer(key, options, None)
        known = f" It has {listing(map(str, options))}." if options else ""
        message = f'"{setting}" is not a choice of {key} for this file.{known}'
        raise InputError(message, fixes=[Fix("Let the file decide", {key: None})])

    def fixes(self, key: str, wording: str) -> list[Fix]:
        """A fix for each option on offer but the chosen one, with its label put into `wording`."""
        choice = self.choices.get(key, Choice(key, {}, None))
        others = [(value, label) for value, label in choice.options.items() if value != choice.chosen]
        return [Fix(wording.format(label), {key: value}) for value, label in others[:MOST_FIXES]]

    def account(self) -> Account:
        choices = tuple(self.choices[key] for key in ReadOptions.model_fields if key in self.choices)
        return Account(tuple(self.steps), tuple(self.doubts), choices, self.cells)
