"""What the user is told when a goal is out of reach."""

from dataclasses import replace
from math import ceil, floor

from ...errors import Fix, InfeasibleError
from ...wording import percent, stated_percent
from .search import Search


def target_out_of_reach(phrase: str, target: float, search: Search) -> InfeasibleError:
    most = floor(search.boldest.worst_return * 1000 + 1e-5) / 1000
    safest = min(search.safest.worst_return, most)
    beyond = " over the benchmark" if search.game.book.is_relative else ""
    return InfeasibleError(
        f"A worst-case return of {stated_percent(target)}{beyond} is out of reach "
        f"{phrase}; the most is {percent(most)}. "
        f"The safest portfolio earns {percent(safest)}.",
        "model.min_return",
        [
            Fix(f"Aim for {percent(most)}", {"model.min_return": most}),
            Fix("Take the least risk", {"model.min_return": None}),
        ],
    )


def limit_out_of_reach(
    phrase: str, measure: str, limit: float, search: Search, time_limit: float
) -> InfeasibleError:
    least = ceil(search.safest.risk * 1000 - 1e-5) / 1000
    fixes = [Fix(f"Raise the limit to {percent(least)}", {"model.max_risk": least})]
    game = search.game
    with_cash = Search(replace(game, book=game.book.with_cash()), time_limit)
    if not game.book.investable[-1] and with_cash.safest.risk <= limit:
        fixes.append(Fix("Allow cash", {"mandate.cash": True}))
    return InfeasibleError(
        f"A limit of {stated_percent(limit)} on {measure} is out of reach "
        f"{phrase}; the least is {percent(least)}.",
        "model.max_risk",
        fixes,
    )
