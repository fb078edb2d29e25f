"""Trees from the user's own scenarios."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from ..arrays import Array, units
from ..data.market import CASH
from ..errors import Fix, InputError, Notice, suggest
from ..estimates.moments import Estimates
from ..parameters import ByAsset, Control, Number, Parameters
from ..wording import counted, listing, stated_percent
from .tree import Level, Tree

FIELD = "model.scenarios"
_ROUNDING = 1.5e-3
"""Three times 33.3% passes for a whole."""


class Scenario(Parameters):
    """One stage's returns. The first stage's scenarios come again after any that has none of its own."""

    label = "Scenario"

    name: str = Field(min_length=1, max_length=100, title="Name")
    probability: Annotated[Number, Control(percent=True)] = Field(ge=0, le=1, title="Probability")
    after: str | None = Field(None, title="Only after", description="The scenario that it follows.")
    returns: Annotated[ByAsset, Control(percent=True)] = Field({}, title="Return over a stage")


class Stated:
    """Scenarios that are known to form a tree."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._scenarios, names = scenarios, [each.name for each in scenarios]
        for name, count in Counter(names).items():
            if count > 1:
                raise InputError(f'{count} scenarios are called "{name}". Give each its own name.', FIELD)
        self._groups: dict[str | None, list[int]] = {}
        for place, each in enumerate(scenarios):
            if each.after is not None and each.after not in names:
                message = f'"{each.name}" comes after "{each.after}", which is no scenario.'
                like = [name for name in names if name.casefold() == each.after.casefold()]
                fixes = [Fix(f'Use "{name}"', {f"{FIELD}.{place}.after": name}) for name in like[:1]]
                first = Fix("Put it in the first stage", {f"{FIELD}.{place}.after": None})
                raise InputError(message + suggest(each.after, names), FIELD, [*fixes, first])
            self._groups.setdefault(each.after, []).append(place)
        self.depth = self._deepest()
        self._probabilities = np.array([each.probability for each in scenarios])
        for after, group in self._groups.items():
            self._probabilities[group] /= self._total(after, group)

    def leaves(self, stages: int) -> list[int]:
        """How many there would be after each stage. Nodes are counted by the group that follows them."""
        leads = {
            after: Counter(self._next_group(place) for place in group)
            for after, group in self._groups.items()
        }
        nodes, totals = Counter[str | None]({None: 1}), []
        for _ in range(stages):
            before, nodes = nodes, Counter()
            for after, count in before.items():
                for group, ways in leads[after].items():
                    nodes[group] += count * ways
            totals.append(nodes.total())
        return totals

    def tree(self, estimates: Estimates, stage_years: float, stages: int) -> tuple[Tree, list[Notice]]:
        self._check_names(estimates.names)
        returns = np.array([_gross(each, estimates, stage_years) for each in self._scenarios])
        groups, levels = [self._groups[None]], []
        for _ in range(stages):
            places = [place for group in groups for place in group]
            parents = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
            names = [self._scenarios[place].name for place in places]
            levels.append(Level(parents, self._probabilities[places], returns[places], names))
            groups = [self._groups[self._next_group(place)] for place in places]
        return Tree.of(levels), [*self._filled(estimates), *self._unreached(stages)]

    def _check_names(self, assets: Sequence[str]) -> None:
        stated = dict.fromkeys(name for each in self._scenarios for name in each.returns)
        if not (unknown := [name for name in stated if name not in assets]):
            return
        kept = [
            {name: each for name, each in scenario.returns.items() if name in assets}
            for scenario in self._scenarios
        ]
        changes = {f"{FIELD}.{place}.returns": returns for place, returns in enumerate(kept)}
        raise InputError(
            not_an_asset(unknown[0], assets), FIELD, [Fix(f"Leave out {listing(unknown, 2)}", changes)]
        )

    def _next_group(self, place: int) -> str | None:
        name = self._scenarios[place].name
        return name if name in self._groups else None

    def _deepest(self) -> int:
        level, left, depth = self._groups.get(None, []), set(range(len(self._scenarios))), 0
        while level:
            left, depth = left - {*level}, depth + 1
            level = [each for place in level for each in self._groups.get(self._scenarios[place].name, [])]
        if left:
            names = listing(f'"{self._scenarios[place].name}"' for place in sorted(left))
            raise InputError(f"No scenario of the first stage leads to {names}.", FIELD)
        return depth

    def _total(self, after: str | None, group: list[int]) -> float:
        total = float(self._probabilities[group].sum())
        if abs(total - 1) <= _ROUNDING:
            return total
        where = "of the first stage" if after is None else f'after "{after}"'
        scaled = {
            f"{FIELD}.{place}.probability": self._scenarios[place].probability / total
            if total
            else 1 / len(group)
            for place in group
        }
        message = f"The probabilities {where} add up to {stated_percent(total)}, not 100%."
        raise InputError(message, FIELD, [Fix("Scale them to 100%", scaled)])

    def _filled(self, estimates: Estimates) -> list[Notice]:
        left = [name for name in estimates.names if any(name not in each.returns for each in self._scenarios)]
        message = (
            f"Not every scenario has a return for {listing(left, 3)}. A missing one is what the history "
            "expects given those that are stated, which leaves out that asset's own risk."
        )
        return [Notice(message)] * bool(left)

    def _unreached(self, stages: int) -> list[Notice]:
        message = f"The scenarios reach {self.depth} stages deep, and the plan ends after {stages}."
        fix = Fix(f"Plan {counted(self.depth, 'stage')}", {"model.stages": self.depth})
        return [Notice(message, (fix,))] * (self.depth > stages)


def not_an_asset(name: str, assets: Sequence[str]) -> str:
    hint = suggest(name, assets) or f" They are {listing(assets, 6)}."
    hint = " Cash always earns the risk-free rate." if name.casefold() == CASH.casefold() else hint
    return f'The scenarios have returns for "{name}", which is not among the assets.{hint}'


def _gross(scenario: Scenario, estimates: Estimates, stage_years: float) -> Array:
    for name, value in scenario.returns.items():
        if value < -1:
            message = f'In "{scenario.name}", {name} loses {stated_percent(-value)}: more than it is worth.'
            raise InputError(f"{message} In a study, −25% is written -0.25.", FIELD)
    named = [estimates.names.index(name) for name in scenario.returns]
    returns, stated = estimates.mean * stage_years, np.array(list(scenario.returns.values()))
    if 0 < len(named) < len(returns):
        sizes = units(estimates.covariance)[named]
        slopes = estimates.covariance[:, named] / sizes
        returns += (
            slopes @ np.linalg.lstsq(slopes[named] / sizes[:, None], (stated - returns[named]) / sizes)[0]
        )
    returns[named] = stated
    return np.maximum(1 + returns, 0.0)


def first_scenarios(estimates: Estimates, stage_years: float) -> list[dict[str, object]]:
    """Something to edit: three moves with an equal mix's mean and variance, and each asset's part."""
    slopes = estimates.covariance @ estimates.equal_mix / (estimates.equal_mix_volatility or 1.0)
    moves = {"Recession": (0.2, -(2.5**0.5)), "Steady growth": (0.6, 0.0), "Boom": (0.2, 2.5**0.5)}
    scenarios: list[dict[str, object]] = []
    for name, (probability, size) in moves.items():
        returns = np.maximum(estimates.mean * stage_years + size * stage_years**0.5 * slopes, -0.95).round(3)
        by_name = dict(zip(estimates.names, returns.tolist(), strict=True))
        scenarios.append({"name": name, "probability": probability, "returns": by_name})
    return scenarios
