"""The one-period model: its parameters, and its answers as results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field

from ...ambiguity import AnyAmbiguity
from ...ambiguity.trusted import Trusted
from ...arrays import Array
from ...errors import BallastError, Fix, InfeasibleError, Notice, Rank
from ...estimates.moments import Estimates
from ...mandate import Book
from ...mandate.book import FAMILIES
from ...parameters import Alternative, Control, Number, OneOf
from ...risk import AnyRisk
from ...risk.cvar import ConditionalValueAtRisk
from ...risk.measure import Tails
from ...wording import duration, percent, stated_percent
from ..honouring import gap_notices, invested, refuse_benchmark
from ..model import Inputs, Judgement, Model
from ..result import Adversary, Result, measured
from .direct import DirectProgram
from .game import Game, Score
from .reach import limit_out_of_reach, target_out_of_reach
from .search import Search
from .sharpe import LEAST_EXCESS, Ratio
from .words import plain_words

_TAILS = {"any": "Assume nothing", "normal": "Normal"}
_LARGEST_GOAL = 1e30
"""Far beyond any frontier, and still safe to compute with."""
_QUICK_SEMIDEFINITE, _QUICK_DENSE = 22, 150
"""The most assets that take under a second, where no shortcut applies."""
_PROBABILITIES = (np.arange(1000) + 0.5) / 1000
ONLY_A_BOUND = Notice(
    "The risk shown is a bound: with this many assets and so little history, only the correlations among "
    "the assets held are kept consistent. The true worst case is no higher.",
    (Fix("Solve exactly (slow)", {"model.ambiguity.exact": True}),),
)
_TOTAL_LOSS = Notice(
    "The worst case cannot rule out a total loss. Its figure passes 100% because the bound ignores that a "
    "long-only portfolio cannot lose more than it has.",
    rank=Rank.HEADLINE,
)


class WorstCase(Model):
    """Minimise the worst −T·mean + κ·√T·deviation over the set, or maximise the worst mean within a limit."""

    label = "Best in the worst case"
    honours = FAMILIES
    one_of = OneOf(
        "Goal",
        (
            Alternative("Least risk"),
            Alternative("Risk limit", "max_risk", 0.2, keeps="objective"),
            Alternative("Return target", "min_return", 0.05, keeps="target"),
            Alternative("Best Sharpe", "best_sharpe", True),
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
    best_sharpe: Annotated[Literal[True] | None, Control(hidden=True)] = Field(
        None, title="Best Sharpe ratio"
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
        score = self._meet_goal(search, inputs)
        result = self._answer(score, search.game, inputs)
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
        score = self._at_goal(search, inputs)
        if score is None and self.best_sharpe:
            score, shortfall = search.safest, "No portfolio is sure to beat cash, so this has the least risk."
        elif score is None:
            score = search.safest if self.min_return is None else search.boldest
            figure = (
                f"least risk is {percent(score.risk)}"
                if self.min_return is None
                else f"most return is {percent(score.worst_return)}"
            )
            shortfall = f"The goal is out of reach: the {figure}."
        return self._answer(score, search.game, inputs), shortfall

    def judge_each(self, results: Sequence[Result], inputs: Inputs) -> list[Judgement | None]:
        game = self.game(inputs)
        scores = (game.score(inputs.book.lines(each.weights)) for each in results)
        if self.best_sharpe:
            return [
                Judgement(each.risk, each.worst_return, sharpe=self.worst_sharpe(each.weights, inputs))
                for each in scores
            ]
        return [Judgement.of(each.risk, each.worst_return, self.min_return, self.max_risk) for each in scores]

    def solve_each(self, variants: Sequence[Self], inputs: Inputs) -> Iterator[Result | BallastError]:
        """Each starts from the assets that the last one held, and none works out its adversary."""
        search = None
        for variant in variants:
            try:
                search = Search(variant.game(inputs), inputs.time_limit, search)
                yield variant._answer(variant._meet_goal(search, inputs), search.game, inputs)
            except BallastError as error:
                yield error

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        """The same measure and tails, at the mean and deviation that came true."""
        loss = self.risk.loss(self.horizon_years, self.tails)
        return loss.of(
            float(returns.mean()) * periods_per_year, float(returns.std(ddof=1)) * periods_per_year**0.5
        )

    @property
    def in_plain_words(self) -> str:
        return plain_words(self, is_relative=False)

    def risk_name(self, is_relative: bool) -> str:
        """As it reads within a sentence."""
        if not is_relative:
            return self.risk.name
        return f"{self.risk.name} against the benchmark" if self.risk.is_loss else "tracking error"

    @property
    def risk_is_loss(self) -> bool:
        return self.risk.is_loss

    def is_quick(self, inputs: Inputs) -> bool:
        size, game = len(inputs.book.names), self.game(inputs)
        if inputs.book.is_selective:
            return False
        if game.region.covariances.form() is None:
            return size <= _QUICK_SEMIDEFINITE
        return size <= _QUICK_DENSE or self.has_shortcut(inputs)

    def has_shortcut(self, inputs: Inputs) -> bool:
        """Whether every solve can go without cvxpy, on the few assets held."""
        if inputs.book.is_selective or inputs.book.lower.min() < 0:
            return False
        direct = DirectProgram.for_game(self.game(inputs))
        return direct is not None and direct.is_sure

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        search = Search(self.game(inputs), inputs.time_limit)
        model = self.without_goal()
        return [model._answer(each, search.game, inputs) for each in search.frontier(points, patience)]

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
        notices = [ONLY_A_BOUND] * is_bound + [_TOTAL_LOSS] * self.is_total_loss(result, book)
        return replace(result, notices=tuple(notices)) if notices else result

    def worst_sharpe(self, weights: Array, inputs: Inputs) -> float | None:
        """After costs. `None` for a portfolio with no risk."""
        return Ratio(self.ambiguity, inputs, self.horizon_years).of(weights)

    def _answer(self, score: Score, game: Game, inputs: Inputs) -> Result:
        result = self.describe(score, game, inputs.estimates)
        if self.best_sharpe:
            result = replace(result, worst_sharpe=self.worst_sharpe(score.weights, inputs))
        if score.gap is None:
            return result
        aim = "Sharpe ratio" if self.best_sharpe else "risk" if self.max_risk is None else "worst-case return"
        notices = (*gap_notices(score.gap, aim, bool(self.best_sharpe)), *result.notices)
        return replace(result, optimality_gap=score.gap, notices=notices)

    def is_total_loss(self, result: Result, book: Book) -> bool:
        """Whether the risk passes all that a long-only portfolio can lose, and so is no amount of money."""
        is_all = self.risk.is_loss and result.objective >= 1
        return is_all and not book.is_relative and bool(result.weights.to_numpy().min() >= 0)

    def sentences(self, _: Estimates) -> dict[str, str]:
        has_goal = self != self.without_goal()
        tails = "Any distribution with these moments, however fat its tails."
        tails = tails if self.tails == "any" else "Returns follow a bell curve, which understates crashes."
        return {
            "tails": tails if self.risk.is_loss else "Volatility is the same whatever the tails.",
            "horizon_years": f"Risk is measured over {duration(self.horizon_years)}.",
            "max_risk": "The best worst-case return within this limit. If it binds, doubt adds caution.",
            "min_return": "The least risk that earns this. More doubt makes it bolder: it must aim higher.",
            "choice": "The best worst-case Sharpe ratio, with no more cash than the mandate forces."
            if self.best_sharpe
            else "With no goal, doubt moves the figures more than the weights." * (not has_goal),
        }

    def _at_goal(self, search: Search, inputs: Inputs) -> Score | None:
        if self.best_sharpe:
            return self._best_sharpe(inputs, search.game)
        if self.min_return is not None:
            return search.at_return(self.min_return)
        return search.safest if self.max_risk is None else search.at_risk(self.max_risk)

    def _best_sharpe(self, inputs: Inputs, game: Game) -> Score | None:
        """`None` if no portfolio is sure to beat cash."""
        refuse_benchmark(inputs.book, "The best Sharpe ratio")
        ratio = Ratio(self.ambiguity, replace(inputs, book=invested(inputs.book)), self.horizon_years)
        boldest = Search(ratio.game(1.0), inputs.time_limit).boldest
        if boldest.worst_return < inputs.book.cash_rate + LEAST_EXCESS:
            return None
        best = ratio.best(boldest)
        return replace(game.score(best.weights), gap=best.gap)

    def _meet_goal(self, search: Search, inputs: Inputs) -> Score:
        if found := self._at_goal(search, inputs):
            return found
        if self.best_sharpe:
            raise InfeasibleError(
                f"No portfolio is sure to beat the risk-free rate of {stated_percent(inputs.book.cash_rate)} "
                f"{self.ambiguity.phrase}. More risk would then flatter the Sharpe ratio, so none is best.",
                "model.best_sharpe",
                [Fix("Take the least risk", {"model.best_sharpe": None})],
            )
        if self.max_risk is not None:
            name = self.risk_name(inputs.book.is_relative)
            raise limit_out_of_reach(self.ambiguity.phrase, name, self.max_risk, search, inputs.time_limit)
        raise target_out_of_reach(self.ambiguity.phrase, self.min_return or 0.0, search)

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
