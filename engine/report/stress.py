"""What the stress tests found, in sentences and as text for a terminal."""

import numpy as np
import pandas as pd

from ..analysis.naming import HELD_NOW, NON_ROBUST
from ..analysis.stress.battery import AS_ESTIMATED, HISTORY, SUDDEN, Stress
from ..analysis.stress.crises import Crisis
from ..analysis.stress.simulated import LAWS
from ..wording import counted, day_text, listing, percent, points
from .terminal import aligned, paragraph

OVERLAPS = {"inside": "In-sample", "partly": "Partly in-sample", "outside": "Out of sample"}
SIMULATED_METRICS = {
    "median_wealth": "Median final wealth",
    "chance_of_loss": "Chance of a loss",
    "tail_loss": "Mean loss, worst 5%",
    "median_drawdown": "Drawdown, median path",
    "bad_drawdown": "Drawdown, 1 path in 20",
}
_SPOKEN = {NON_ROBUST: "the non-robust one", HELD_NOW: "today's holdings"}


def stress_sentence(found: Stress) -> str:
    ranking = found.ranking
    (test, figure), losses = ranking.index[0], ranking.iloc[0].dropna()
    if losses.iloc[0] <= 0:
        return (
            f"This portfolio{', which is all in cash,' * found.is_all_cash} loses nothing in any of "
            "these tests."
        )
    verb = "loses" if figure in (HISTORY, SUDDEN) else "risks"
    others = listing(
        f"{percent(loss)} for {_SPOKEN.get(str(name), str(name).lower())}"
        for name, loss in losses.iloc[1:].items()
    )
    sentence = (
        f"“{test}” hurts most: this portfolio {verb} "
        f"{percent(losses.iloc[0])}{f', against {others}' * bool(others)}."
    )
    if NON_ROBUST not in ranking.columns[1:]:
        return sentence
    gaps = (ranking[NON_ROBUST] - ranking.iloc[:, 0]).drop(AS_ESTIMATED, level="test").dropna()
    forgone = found.expected_returns[NON_ROBUST] - found.expected_returns.iloc[0]
    price = f", for {points(forgone)} of estimated return a year" * bool(forgone > 5e-4)
    return (
        f"{sentence} Robustness helps in {int((gaps > 5e-4).sum())} of {counted(len(gaps), 'test')}, and "
        f"hurts in {int((gaps < -5e-4).sum()) or 'none'}{price}."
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
    names = list(found.weights.columns)
    ranked = [
        [f"{test} ({figure})", *_percents(found.ranking.loc[test, figure])]
        for test, figure in found.ranking.index.tolist()
    ]
    crises = [
        row
        for each in found.crises
        for row in (
            [f"{each.name}: {period_of(each)}, {OVERLAPS[each.overlap].lower()}", *[""] * len(names)],
            ["  Loss", *_percents(each.loss)],
            ["  Deepest drawdown", *_percents(each.drawdown)],
            ["  Recovery, after its end", *map(recovery_text, each.recovery_days)],
        )
    ]
    reverse, labels = (
        found.reverse,
        {
            "target": f"Earns under {percent(found.reverse.target)}",
            "loss": f"Risks over {percent(found.reverse.loss)}",
        },
    )
    deltas = [[label, *map(delta_text, reverse.deltas.T[key])] for key, label in labels.items()]
    simulated = [
        [f"{LAWS[law]}: {name}", *_percents(found.simulated.metrics.loc[law, name])]
        for law, name in found.simulated.metrics.index.tolist()
    ]
    parts = [
        paragraph(stress_sentence(found)),
        aligned([["What hurts most", *names], *ranked]),
        *[aligned([["Crises, bought and held", *names], *crises])] * bool(crises),
        aligned([["Reverse stress: the least δ", *reverse.deltas.columns], *deltas]),
        *map(paragraph, reverse.scenarios.values()),
        aligned([["Simulated", *SIMULATED_METRICS.values()], *simulated]),
    ]
    return "\n\n".join(parts)


def _percents(values: "pd.Series | pd.DataFrame") -> list[str]:
    return ["–" if np.isnan(each) else percent(each) for each in values.to_numpy().ravel()]
