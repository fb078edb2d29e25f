"""The one-period model: its parameters, and its answers as results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, floor
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field

from ...ambiguity import AnyAmbiguity
from ...ambiguity.trusted import Trusted
from ...arrays import Array
from ...errors import BallastError, Fix, InfeasibleError, Notice
from ...estimates.moments import Estimates
from ...mandate import Book
from ...parameters import Alternative, Control, Number, OneOf
from ...risk import AnyRisk
from ...risk.cvar import ConditionalValueAtRisk
from ...risk.measure import Tails
from ...wording import duration, percent, stated_percent
from ..model import Inputs, Judgement, Model
from ..result import Adversary, Result, measured
from .direct import DirectProgram
from .game import Game, Score
from .search import Search

_TAILS = {"any": "Assume nothing", "normal": "Normal"}
_LARGEST_GOAL = 1e30
"""Far beyond any frontier, and still safe to compute with."""
_QUICK_SEMIDEFINITE, _QUICK_DENSE = 22, 150
"""The most assets that take under a second, where no shortcut applies."""
_PROBABILITIES = (np.arange(1000) + 0.5) / 1000
_BOUND = Notice(
    "The risk shown is a bound: with this many assets and so little history, only the correlations among "
    "the assets held are kept consistent. The true worst case is no higher.",
    (Fix("Solve exactly (slow)", {"model.ambiguity.exact": True}),),
)
_TOTAL_LOSS = Notice(
    "The worst case cannot rule out a total loss. Its figure passes 100% because the bound ignores that a "
    "long-only portfolio cannot lose more than it has."
)


class WorstCase(Model):
    """Minimise the worst −T·mean + κ·√T·deviation over the set, or maximise the worst mean within a limit."""

    label = "Best in the worst case"
    one_of = OneOf(
        "Goal",
        (
            Alternative("Least risk"),
            Alternative("Risk limit", "max_risk", 0.2, keeps="objective"),
            Alternative("Return target", "min_return", 0.05, keeps="target"),
        ),
    )

    kind: Literal["worst_case"] = "worst_case"
    ambiguity: AnyAmbiguity = Field(Trusted(), title="What you doubt")
    max_risk: Annotated[Number | None, Control(slider=(0, 1), step=0.005, percent=True)] = Field(
        None,
        ge=-_LARGEST_GOAL,
        le=_LARGEST_GOAL,
        title="Worst-case risk at most",
        description="Over the horizon, as a share of wealth.",
    )
    min_return: Annotated[Number | None, Control(slider=(-0.1, 0.3), step=0.0025, percent=True)] = Field(
        None,
        ge=-_LARGEST_GOAL,
        le=_LARGEST_GOAL,
        title="Worst-case return at least",
        description="A year, whichever estimates in the set are true.",
    )
    risk: AnyRisk = Field(ConditionalValueAtRisk(), title="Risk measure")
    tails: Annotated[Tails, Control(options=_TAILS)] = Field(
        "any", title="Tails", description="Whether to guard against every distribution with these moments."
    )
    horizon_years: Annotated[Number, Control(step=0.25, folded=True)] = Field(
        1, gt=0, le=100, title="Horizon in years", description="The time over which risk is measured."
    )

    def solve(self, inputs: Inputs) -> Result:
        search = Search(self.game(inputs), inputs.time_limit)
        score = self._meet_goal(search, inputs.time_limit)
        result = self.describe(score, search.game, inputs.estimates)
        notices = [
            *result.notices,
            *self.ambiguity.remarks(inputs.estimates),
            *self.ambiguity.notices(search.game.exposure(score.weights)),
        ]
        adversary = self._adversary(score, search.game, inputs.estimates)
        return replace(result, adversary=adversary, notices=tuple(notices))

    def decide(self, inputs: Inputs) -> tuple[Result, str | None]:
        """Without the adversary, or a search for ways out."""
        search, shortfall = Search(self.game(inputs), inputs.time_limit), None
        if (score := self._at_goal(search)) is None:
            score = search.safest if self.min_return is None else search.boldest
            figure = (
                f"least risk is {percent(score.risk)}"
                if self.min_return is None
                else f"most return is {percent(score.worst_return)}"
            )
            shortfall = f"The goal is out of reach: the {figure}."
        return self.describe(score, search.game, inputs.estimates), shortfall

    def judge_each(self, results: Sequence[Result], inputs: Inputs) -> list[Judgement | None]:
        game = self.game(inputs)
        scores = (game.score(inputs.book.lines(each.weights)) for each in results)
        return [Judgement.of(each.risk, each.worst_return, self.min_return, self.max_risk) for each in scores]

    def solve_each(self, variants: Sequence[Self], inputs: Inputs) -> Iterator[Result | BallastError]:
        """Each starts from the assets that the last one held, and none works out its adversary."""
        search = None
        for variant in variants:
            try:
                search = Search(variant.game(inputs), inputs.time_limit, search)
                yield variant.describe(
                    variant._meet_goal(search, inputs.time_limit), search.game, inputs.estimates
                )
            except BallastError as error:
                yield error

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        """The same measure and tails, at the mean and deviation that came true."""
        loss = self.risk.loss(self.horizon_years, self.tails)
        return loss.of(
            float(returns.mean()) * periods_per_year, float(returns.std(ddof=1)) * periods_per_year**0.5
        )

    @property
    def risk_is_loss(self) -> bool:
        return self.risk.is_loss

    def is_quick(self, inputs: Inputs) -> bool:
        size, game = len(inputs.book.names), self.game(inputs)
        if game.region.covariances.form() is None:
            return size <= _QUICK_SEMIDEFINITE
        return size <= _QUICK_DENSE or (
            DirectProgram.for_game(game) is not None and inputs.book.lower.min() >= 0
        )

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        search = Search(self.game(inputs), inputs.time_limit)
        return [
            self.describe(each, search.game, inputs.estimates) for each in search.frontier(points, patience)
        ]

    def non_robust(self) -> Self:
        return self.model_copy(update={"ambiguity": Trusted()})

    def game(self, inputs: Inputs) -> Game:
        loss = self.risk.loss(self.horizon_years, self.tails)
        region = self.ambiguity.region(inputs.estimates, loss, inputs.time_limit)
        costs = (1.0, 0.0) if self.risk.is_loss else (0.0, 1 / self.horizon_years)
        return Game(region.given_signs(inputs.book.signs), loss, inputs.book, *costs)

    def describe(self, score: Score, game: Game, estimates: Estimates) -> Result:
        book, is_bound = game.book, game.region.covariances.is_bound
        against = " against the benchmark" if book.is_relative else ""
        result = measured(
            score.weights,
            book,
            estimates,
            objective=score.risk,
            objective_label=f"{'Bound on worst' if is_bound else 'Worst'}-case {self.risk.name}{against}",
            horizon_years=float(self.horizon_years),
            worst_return=score.worst_return,
            is_bound=is_bound,
        )
        notices = [_BOUND] * is_bound + [_TOTAL_LOSS] * self.is_total_loss(result, book)
        return replace(result, notices=tuple(notices))

    def is_total_loss(self, result: Result, book: Book) -> bool:
        """Whether the risk passes all that a long-only portfolio can lose, and so is no amount of money."""
        is_all = self.risk.is_loss and result.objective >= 1
        return is_all and not book.is_relative and bool((result.weights >= 0).all())

    def sentences(self, _: Estimates) -> dict[str, str]:
        has_goal = self != self.without_goal()
        tails = "Any distribution with these moments, however fat its tails."
        tails = tails if self.tails == "any" else "Returns follow a normal law, which understates crashes."
        return {
            "tails": tails if self.risk.is_loss else "Volatility is the same whatever the tails.",
            "horizon_years": f"Risk is measured over {duration(self.horizon_years)}.",
            "max_risk": "The best worst-case return within this limit. If it binds, doubt adds caution.",
            "min_return": "The least risk that earns this. More doubt makes it bolder: it must aim higher.",
            "choice": "" if has_goal else "With no goal, doubt moves the figures more than the weights.",
        }

    def _at_goal(self, search: Search) -> Score | None:
        if self.min_return is not None:
            return search.at_return(self.min_return)
        return search.safest if self.max_risk is None else search.at_risk(self.max_risk)

    def _meet_goal(self, search: Search, time_limit: float) -> Score:
        if found := self._at_goal(search):
            return found
        if self.max_risk is not None:
            raise self._limit_out_of_reach(self.max_risk, search, time_limit)
        raise self._target_out_of_reach(self.min_return or 0.0, search)

    def _target_out_of_reach(self, target: float, search: Search) -> InfeasibleError:
        most = floor(search.boldest.worst_return * 1000 + 1e-5) / 1000
        safest = min(search.safest.worst_return, most)
        beyond = " over the benchmark" if search.game.book.is_relative else ""
        return InfeasibleError(
            f"A worst-case return of {stated_percent(target)}{beyond} is out of reach "
            f"{self.ambiguity.phrase}; the most is {percent(most)}. "
            f"The safest portfolio earns {percent(safest)}.",
            "model.min_return",
            [
                Fix(f"Aim for {percent(most)}", {"model.min_return": most}),
                Fix("Take the least risk", {"model.min_return": None}),
            ],
        )

    def _limit_out_of_reach(self, limit: float, search: Search, time_limit: float) -> InfeasibleError:
        least = ceil(search.safest.risk * 1000 - 1e-5) / 1000
        fixes = [Fix(f"Raise the limit to {percent(least)}", {"model.max_risk": least})]
        game = search.game
        with_cash = Search(replace(game, book=game.book.with_cash()), time_limit)
        if not game.book.investable[-1] and with_cash.safest.risk <= limit:
            fixes.append(Fix("Allow cash", {"mandate.cash": True}))
        return InfeasibleError(
            f"A limit of {stated_percent(limit)} on {self.risk.name} is out of reach "
            f"{self.ambiguity.phrase}; the least is {percent(least)}.",
            "model.max_risk",
            fixes,
        )

    def _adversary(self, score: Score, game: Game, estimates: Estimates) -> Adversary:
        names, region, exposure = pd.Index(estimates.names), game.region, game.exposure(score.weights)
        mean, covariance = region.risk_means.worst(exposure), region.covariances.worst(exposure)
        covered = ~np.isnan(covariance.diagonal())
        quantiles = None
        if (shape := self.risk.worst_shape(_PROBABILITIES, self.tails)) is not None:
            size = region.covariances.deviation(exposure) * np.sqrt(self.horizon_years)
            centre = self.horizon_years * (mean @ exposure + game.interest(score.weights))
            costs = game.book.trading_costs(score.weights).sum()
            quantiles = pd.Series(costs - centre + size * shape, index=_PROBABILITIES, name="loss")
        return Adversary(
            mean=pd.Series(mean, index=names),
            covariance=pd.DataFrame(covariance, index=names, columns=names).loc[covered, covered],
            return_mean=pd.Series(region.means.worst(exposure), index=names),
            loss_quantiles=quantiles,
        )
