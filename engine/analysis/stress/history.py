"""Today's weights, bought at the start of each bad stretch of history and held."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ...data.quality.finding import Finding, in_brief
from ...errors import Fix, Notice
from .crises import NAMED, YOUR_PERIOD, Crisis, blank_sentence, coarse_sentence
from .prices import Prices, replay_prices
from .replay import Replay
from .subjects import Subjects

_SPANS = {"week": 52, "month": 12, "quarter": 4, "year": 1}
_LEAST_COVER = 0.9


class History:
    """All the dates that the data have. Each portfolio is on the finest prices of what it holds."""

    def __init__(self, subjects: Subjects) -> None:
        prices = replay_prices(subjects.case, subjects.apart)
        self._replays = [Replay(subjects, each, each is not prices[-1]) for each in prices]
        self._names, self.notices = list(subjects.weights), _about_data(subjects, prices)

    def crises(self, start: date | None, end: date | None) -> list[Crisis]:
        """The user's own period, the named ones that the data cover, and the worst stretches."""
        named = {name: self._between(name, *map(pd.Timestamp, dates)) for name, dates in NAMED.items()}
        if missing := [name for name, each in named.items() if each is None]:
            self.notices.append(Notice(f"For these holdings, the data do not cover: {'; '.join(missing)}."))
        worst = (self._worst(f"Your worst {unit}", per_year, 0) for unit, per_year in _SPANS.items())
        listed = [each for each in (*self._own(start, end), *named.values(), *worst) if each]
        crises = self._with_worst_of_others(listed)
        self.notices += map(Notice, filter(None, (blank_sentence(crises), coarse_sentence(crises))))
        return crises

    def _with_worst_of_others(self, crises: list[Crisis]) -> list[Crisis]:
        """Adds each other portfolio's own worst stretch, where it lost more than in any of these."""
        found = list(crises)
        # From the last, so that a stretch which is the worst for several is not named for the rival.
        for place in range(len(self._names) - 1, 0, -1):
            name = self._names[place]
            stretches = (
                self._worst(f"Worst {unit} for {name}", per_year, place) for unit, per_year in _SPANS.items()
            )
            # Of equal losses the first is taken, which is one that is listed already.
            known = [each for each in (*found, *stretches) if each and pd.notna(each.loss[name])]
            losses = np.round([each.loss[name] for each in known], 12)
            if known and (worst := known[int(losses.argmax())]) not in found:
                found.append(replace(worst, worst_for=name))
        return found

    def _fullest(self, place: int) -> Replay:
        """That portfolio's finest prices, unless they miss years that coarser ones have."""
        years = [each.years(place) for each in self._replays]
        return self._replays[next(row for row, each in enumerate(years) if each >= _LEAST_COVER * max(years))]

    def _worst(self, name: str, per_year: int, place: int) -> Crisis | None:
        """For the portfolio at that place, within the dates for which the study's own has prices."""
        replay = self._fullest(place)
        found = replay.worst(name, per_year, place, self._fullest(0).covered)
        if found and pd.isna(found.loss.iloc[0]):  # The study's own has no such prices.
            return self._between(name, found.start, found.end)
        return found and self._completed(found, found.start, found.end)

    def _between(self, name: str, start: pd.Timestamp, end: pd.Timestamp) -> Crisis | None:
        found = next(filter(None, (each.between(name, start, end, 0) for each in self._replays)), None)
        return found and self._completed(found, start, end)

    def _completed(self, crisis: Crisis, start: pd.Timestamp, end: pd.Timestamp) -> Crisis:
        """With each other portfolio on its own finest prices."""
        for place, name in list(enumerate(self._names))[1:] if len(self._replays) > 1 else ():
            fine = [each for each in self._replays if each.resolves(start, end)]
            own = next(filter(None, (each.between(crisis.name, start, end, place) for each in fine)), None)
            if own and own.frequency != crisis.frequency:
                crisis = crisis.with_portfolio(name, own)
            elif pd.isna(crisis.loss[name]) and any(each.covers(start, end, place) for each in self._replays):
                crisis = replace(crisis, too_coarse=(*crisis.too_coarse, name))
        return crisis

    def _own(self, start: date | None, end: date | None) -> list[Crisis | None]:
        if start is None and end is None:
            return []
        first, last = self._fullest(0).closes[[0, -1]]
        found = self._between(
            YOUR_PERIOD, max(pd.Timestamp(start or first), first), min(pd.Timestamp(end or last), last)
        )
        if found is None:
            covered = self._fullest(0).covered
            message = (
                "Your period is left out: it must take in two different closes of the data, from "
                f"{covered[0]:%Y-%m-%d} to "
                f"{covered[1]:%Y-%m-%d}, when all that the portfolio holds has prices."
            )
            self.notices.insert(
                0, Notice(message, (Fix("Clear the dates", {"stress.start": None, "stress.end": None}),))
            )
        return [found]


def _about_data(subjects: Subjects, prices: list[Prices]) -> list[Notice]:
    """What the study's own notices do not tell. Holidays matter to estimates, and not to a replay."""
    told = {each.message for each in subjects.case.market.notices}
    unheld = set(subjects.table.index[~subjects.table.any(axis=1)])
    found = {
        each.message: each
        for part in prices
        for each in part.findings
        if isinstance(each, Finding)
        and each.message not in told
        and not (each.assets and {*each.assets} <= unheld)
        and (part is prices[-1] or each.topic != "Calendar")
    }
    notices = {each.message: each for part in prices for each in part.notices}
    return [*notices.values(), *in_brief(list(found.values()))]
