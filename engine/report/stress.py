"""What the stress tests found, in sentences and as text for a terminal."""

import numpy as np
import pandas as pd

from ..analysis.backtest.hindsight import WITH_HINDSIGHT
from ..analysis.naming import BENCHMARK, HELD_NOW, NON_ROBUST
from ..analysis.stress.crises import Crisis
from ..analysis.stress.results import AS_ESTIMATED, DIRECT, HISTORY, SUDDEN, Stress
from ..analysis.stress.simulated import LAWS
from ..wording import counted, day_text, listing, percent, points, stated_percent
from .terminal import aligned, paragraph

OVERLAPS = {"inside": "In-sample", "partly": "Partly in-sample", "outside": "Out of sample"}
SIMULATED_METRICS = {
    "median_wealth": "Median final wealth",
    "chance_of_loss": "Chance of a loss",
    "tail_loss": "Mean loss, worst 5%",
    "median_drawdown": "Drawdown, median path",
    "bad_drawdown": "Drawdown, 1 path in 20",
}
_SPOKEN = {NON_ROBUST: "the non-robust one", HELD_NOW: "today's holdings", BENCHMARK: "the benchmark"}
_LOSSES = (HISTORY, SUDDEN, DIRECT)
_RELATIVE = "Figures are absolute, except in the reverse stress, which measures against the benchmark."


def stress_sentence(found: Stress) -> str:
    if found.no_proposal:
        return f"There is no proposal to test. {_worst_test(found)}"
    return " ".join(filter(None, [_worst_test(found), _held_worst(found), _help(found)]))


def _worst_test(found: Stress) -> str:
    (test, figure), losses = found.every_test.index[0], found.every_test.iloc[0].dropna()
    if losses.iloc[0] <= 0:
        if found.no_proposal:
            return "Today's holdings lose nothing in any of these tests."
        in_cash = ", which is all in cash," if found.is_all_cash else ""
        return f"This portfolio{in_cash} loses nothing in any of these tests."
    verb = "lose" if figure in _LOSSES else "risk"
    whom, suffers = (
        ("today's holdings", f"they {verb}") if found.no_proposal else ("this portfolio", f"it {verb}s")
    )
    own = _on_prices(found, test, losses.index[0])
    others = listing(
        f"{percent(loss)} for {_SPOKEN.get(str(name), str(name).lower())}"
        + (prices if (prices := _on_prices(found, test, name)) != own else "")
        for name, loss in losses.iloc[1:].items()
    )
    against = f" there, against {others}" if others else ""
    return f"“{test}” hurts {whom} most: {suffers} {percent(losses.iloc[0])}{own}{against}."


def _held_worst(found: Stress) -> str:
    """Or their figure in the proposal's worst test would pass for their own worst."""
    if HELD_NOW not in found.every_test.columns[1:]:
        return ""
    losses = found.every_test[HELD_NOW]
    if losses.max() <= max(np.nan_to_num(losses.iloc[0]), 0) + 5e-4:
        return ""
    test, figure = losses.index[int(np.nanargmax(losses))]
    verb = "lose" if figure in _LOSSES else "risk"
    prices = _on_prices(found, test, HELD_NOW)
    return f"Today's holdings {verb} most in “{test}”: {percent(losses.max())}{prices}."


def _help(found: Stress) -> str:
    ranking = found.ranking
    if NON_ROBUST not in ranking.columns[1:]:
        return ""
    counts = [test != AS_ESTIMATED for test, _ in ranking.index.tolist()]
    gaps = (ranking[NON_ROBUST] - ranking.iloc[:, 0])[counts].dropna()
    forgone = found.expected_returns[NON_ROBUST] - found.expected_returns.iloc[0]
    price = f", for {points(forgone)} of estimated return a year" if forgone > 5e-4 else ""
    return (
        f"Robustness helps in {int((gaps > 5e-4).sum())} of {counted(len(gaps), 'test')}, and "
        f"hurts in {int((gaps < -5e-4).sum()) or 'none'}{price}."
    )


def _on_prices(found: Stress, test: str, name: object = None, lead: str = " on") -> str:
    """For that portfolio's figure, or else for all the figures of the test."""
    crisis = next((each for each in found.crises if each.name == test), None)
    prices = crisis and (crisis.coarse_prices if name is None else crisis.coarse.get(str(name)))
    return f"{lead} {prices}" if prices else ""


def figure_label(found: Stress, test: str, figure: str) -> str:
    """What a figure of the ranking is."""
    if figure == SUDDEN and found.shock.spreads:
        return f"{SUDDEN}, with other assets moving too"
    return (
        f"{DIRECT}, with no other asset moving"
        if figure == DIRECT
        else figure + _on_prices(found, test, lead=", on")
    )


def shock_sentence(found: Stress) -> str:
    shock = found.shock
    if not shock.spreads:
        return f"The move of {shock.name} has no further effect through the other assets."
    whom = "today's holdings" if found.no_proposal else "this portfolio"
    direct, spread, worst = (_outcome(each.iloc[0]) for each in shock_losses(found).values())
    at_worst = "" if worst == spread else f", or {worst} in the worst case"
    return (
        f"By itself, {shock.name} means {direct} for {whom}. If the other assets also move as their past "
        f"correlations suggest, it means {spread}{at_worst}. Those correlations may not hold in a real "
        "shock."
    )


def _outcome(loss: float) -> str:
    return "no change" if abs(loss) < 5e-4 else f"a {'loss' if loss > 0 else 'gain'} of {percent(abs(loss))}"


def reverse_labels(found: Stress) -> dict[str, str]:
    """The failures, to follow "δ to"."""
    loss, target = stated_percent(found.reverse.loss), stated_percent(found.reverse.target)
    if found.reverse.is_relative:
        return {
            "loss": f"risk trailing the benchmark by {loss}",
            "target": f"earn under {target} over the benchmark",
        }
    return {"loss": f"pass a loss of {loss}", "target": f"earn under {target}"}


def benchmark_note(found: Stress) -> str:
    return _RELATIVE if found.reverse.is_relative else ""


def overlap_text(crisis: Crisis) -> str:
    return (
        WITH_HINDSIGHT if crisis.has_hindsight and crisis.overlap == "outside" else OVERLAPS[crisis.overlap]
    )


def period_of(crisis: Crisis) -> str:
    return " to ".join(map(day_text, (crisis.start, crisis.end)))


def recovery_text(days: float) -> str:
    if np.isnan(days):
        return "–"
    if not np.isfinite(days):
        return "not yet"
    return (
        "no loss"
        if not days
        else counted(int(days), "day")
        if days < 90
        else counted(round(days / 30.44), "month")
    )


def delta_text(delta: float) -> str:
    return f"{delta:.2f}" if np.isfinite(delta) else "never"


def stress_text(found: Stress) -> str:
    ranked = [
        [f"{test} ({figure_label(found, test, figure)})", *_percents(found.every_test.loc[test, figure])]
        for test, figure in found.every_test.index.tolist()
    ]
    names, reverse = list(found.weights.columns), found.reverse
    moves = [[label, *_percents(losses)] for label, losses in shock_losses(found).items()]
    deltas = [
        [f"To {label}", *map(delta_text, reverse.deltas.T[key])]
        for key, label in reverse_labels(found).items()
    ]
    simulated = [
        [f"{LAWS[law]}: {name}", *_percents(found.simulated.metrics.loc[law, name])]
        for law, name in found.simulated.metrics.index.tolist()
    ]
    parts = [
        paragraph(f"{stress_sentence(found)} {benchmark_note(found)}"),
        _no_proposal_text(found),
        aligned([["What hurts most", *names], *ranked]),
        _crises_text(found),
        aligned([[f"Sudden move: {found.shock.name}", *names], *moves]),
        paragraph(shock_sentence(found)),
        aligned([["Reverse stress: the least δ", *reverse.deltas.columns], *deltas]),
        *(paragraph(reverse.scenarios[key]) for key in reverse_labels(found)),
        aligned([["Simulated", *SIMULATED_METRICS.values()], *simulated]),
    ]
    return "\n\n".join(filter(None, parts))


def shock_losses(found: Stress) -> dict[str, pd.Series]:
    losses = found.shock.losses.T
    return {
        "Direct loss, with no other asset moving": found.shock.direct_losses,
        "Loss with the others moving, by the estimated covariance": losses["estimated"],
        "Loss with the others moving, by the worst-case covariance": losses["worst"],
    }


def _no_proposal_text(found: Stress) -> str:
    if found.no_proposal is None:
        return ""
    ways = [f"  {each.label}" for each in found.no_proposal.fixes]
    return "\n".join([paragraph(found.no_proposal.message), *(["Ways to get one:"] if ways else []), *ways])


def _crises_text(found: Stress) -> str:
    names = list(found.weights.columns)
    rows = [
        row
        for each in found.crises
        for row in (
            [f"{each.name}: {period_of(each)}, {overlap_text(each).lower()}", *[""] * len(names)],
            [f"  Loss{_on_prices(found, each.name)}", *_percents(each.loss)],
            [f"  Deepest drawdown{_on_prices(found, each.name)}", *_percents(each.drawdown)],
            ["  Recovery, after its end", *map(recovery_text, each.recovery_days)],
        )
    ]
    return aligned([["Crises, bought and held", *names], *rows]) if rows else ""


def _percents(values: "pd.Series | pd.DataFrame") -> list[str]:
    return ["–" if np.isnan(each) else percent(each) for each in values.to_numpy().ravel()]
