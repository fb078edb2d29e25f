"""Which rules of the mandate bind, and what each costs."""

from contextlib import suppress
from dataclasses import dataclass, replace

from ..errors import BallastError
from ..mandate.book import Rule
from ..models.result import Result
from .case import Case

MOST_PRICED, _MOST_IF_SLOW = 20, 5
_TIGHT, _MOVED = 1e-5, 1e-4


@dataclass(frozen=True, eq=False)
class Standing:
    rule: Rule
    level: float
    binds: bool | None
    """`None` if only a solve could tell, and there were too many rules."""
    freed: Result | None
    """The study's answer without this rule alone, if it binds and has been solved."""

    @property
    def verdict(self) -> str:
        return {True: "Yes", False: "No", None: "Not known"}[self.binds]


def standings(case: Case) -> list[Standing]:
    """Those that bind come first."""
    return case.keep("standings", case.study.model, lambda: _standings(case))


def _standings(case: Case) -> list[Standing]:
    model, inputs, book = case.study.model, case.inputs, case.inputs.book
    weights, found = book.lines(case.solve(model).weights), []
    left = MOST_PRICED if model.is_quick(inputs) else _MOST_IF_SLOW
    rules = (*book.further_rules[::-1], *(each for each in book.rules if not each.family))
    tight = {rule for rule in rules if rule.room(weights, book) < _TIGHT}
    for rule in sorted(rules, key=lambda each: each.family != "selection" and each not in tight):
        # Where rules choose the assets, any rule can bind with no weight at its limit.
        binds, freed = True if rule in tight else None if book.is_selective else False, None
        if left and binds is not False:
            left -= 1
            with suppress(BallastError):
                others = book.under([each for each in book.rules if each is not rule])
                freed = replace(model.solve(replace(inputs, book=others)), adversary=None, plan=None)
                binds = bool(abs(book.lines(freed.weights) - weights).max() > _MOVED)
        found.append(Standing(rule, rule.level(weights, book), binds, freed if binds else None))
    return sorted(found, key=lambda each: not each.binds)
