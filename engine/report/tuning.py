"""What tuning found, in sentences and as text for a terminal."""

import numpy as np
import pandas as pd

from ..analysis.basis import IN_SAMPLE
from ..analysis.metrics import is_under_a_year, span_text
from ..analysis.naming import NON_ROBUST
from ..analysis.tune.sizes import Sizes
from ..analysis.tune.stability import Stability
from ..analysis.tune.sweep import Sweep
from ..analysis.tune.tuner import Tuning
from ..analysis.tune.walks import OWN, SUGGESTED, WalkMap, rival_in
from ..wording import counted, figure_text, listing, percent, points
from .metrics import METRICS, shown
from .terminal import aligned, paragraph

_SHOWN = 5e-4
_REGRETS = {"risk": "risk", "worst_return": "worst-case return a year", "sharpe": "worst-case Sharpe ratio"}


def own_point(sweep: Sweep) -> pd.Series:
    """The study's own value, or else the solved one nearest to it, or to the middle."""
    solved, dial = sweep.figures.dropna(subset="risk"), sweep.dial
    aim = (dial.low + dial.high) / 2 if dial.value is None else dial.value
    return solved.iloc[int(np.abs(solved.index.to_numpy() - aim).argmin())]


def price_sentence(sweep: Sweep) -> str:
    point, dial = own_point(sweep), sweep.dial
    sentence = _price_at(sweep, point) + " It holds only cash." * bool(point["cash"] > 1 - 1e-6)
    if dial.value in sweep.failures:
        return f"At your {dial.named(dial.value)}, there is no portfolio that meets the goal. {sentence}"
    return sentence


def is_about_target(figures: pd.DataFrame | pd.Series, sweep: Sweep) -> bool:
    """Where a return target binds, doubt buys worst-case return, and pays in volatility."""
    return sweep.has_target and bool(np.any(figures["worst_return_gained"] > _SHOWN))


def _price_at(sweep: Sweep, point: pd.Series) -> str:
    start = f"At {sweep.dial.named(float(str(point.name)))}"
    if np.isnan(point["risk_avoided"]):
        risk = figure_text(point["risk"], sweep.risk_unit)
        return (
            f"{start}, the portfolio expects {percent(point['expected_return'])} a year. "
            f"{sweep.risk_label}: {risk}."
        )
    if is_about_target(point, sweep):
        added = point["volatility_added"]
        cost = f"{'takes on' if added > 0 else 'sheds'} {points(added)} of volatility"
        gain = (
            f"earns {points(point['worst_return_gained'])} a year "
            f"{'more' if point['worst_return_gained'] >= 0 else 'less'}"
        )
    else:
        lost, avoided = point["return_given_up"], point["risk_avoided"]
        cost = f"{'gives up' if lost > -_SHOWN else 'gains'} {points(lost)} of return a year"
        is_fraction = sweep.risk_unit.startswith("fraction")
        size = points(avoided) if is_fraction else figure_text(abs(avoided), sweep.risk_unit)
        gain = (
            f"{'avoids' if avoided > -1e-9 else 'adds'} {size} of "
            f"{'risk' if is_fraction else 'expected disutility'}"
        )
        gain = "avoids a possible total loss" if is_fraction and avoided >= 1 else gain
    return (
        f"{start}, robustness {cost} if the estimates are right, and {gain} if they are as wrong as "
        "that allows."
    )


def reach_sentence(sweep: Sweep) -> str:
    """Why parts of the sweep are blank."""
    others = [value for value in sweep.failures if value not in sweep.out_of_reach]
    parts = [
        f"{lead} {sweep.dial.named(values[0])}{f' to {sweep.dial.text(values[-1])}' * (len(values) > 1)}. "
        f"{sweep.failures[values[0]]}"
        for lead, values in (
            ("No portfolio meets the goal at", list(sweep.out_of_reach)),
            ("There is no answer at", others),
        )
        if values
    ]
    return " ".join(parts)


def regret_sentence(sweep: Sweep) -> str:
    if sweep.regret is None:
        return (
            "There is no regret map: it needs a setting that sizes the doubt, and two values that "
            "can be solved."
        )
    breach = sweep.regret.breach.to_numpy()
    measure = _REGRETS[sweep.regret.measure]
    marked = f" A marked cell breaks the {goal_name(sweep)} by that much." * bool(breach.any())
    return f"Regret is {measure}, against the best portfolio for the true value.{marked}"


def goal_name(sweep: Sweep) -> str:
    return (
        "target"
        if sweep.has_target
        else "limit"
        if sweep.regret and sweep.regret.measure == "worst_return"
        else "cash guarantee"
    )


def sizing_sentence(sizes: Sizes) -> str:
    if sizes.sized is None or sizes.sized.distances is None:
        return f"One portfolio's mean calls for δ = {sizes.options[0].delta:.2f}."
    count, sized = len(sizes.sized.distances), sizes.sized
    inside = int((np.hypot(*sizes.sized.distances.T) <= sized.delta * (1 + 1e-9)).sum())
    large = " The first can put every target out of reach." * (sized.delta > 5)
    return (
        f"To hold {'all' if inside == count else f'{inside} of'} {counted(count, 'estimate')} of "
        f"all that is in doubt, δ must be {sized.delta:.2f}; one portfolio's mean alone calls for "
        f"{sizes.options[0].delta:.2f}.{large}"
    )


def suggestion(found: WalkMap) -> str:
    return listing(dial.named(value) for dial, value in zip(found.dials, found.suggested, strict=True))


def walk_sentence(found: WalkMap) -> str:
    return " ".join(filter(None, [_walk_finding(found), found.hindsight]))


def _walk_finding(found: WalkMap) -> str:
    label, figures = METRICS[found.metric][0], found.metrics.reindex([found.metric]).iloc[0]
    if found.metric == "cagr" and is_under_a_year(found.later.index):
        label, figures = f"Return over {span_text(found.later.index)}", found.later.iloc[-1] - 1

    def figure(name: str) -> str:
        return shown(found.metric, None if np.isnan(figures[name]) else figures[name])

    rivals = {OWN: "your setting", NON_ROBUST: "the non-robust portfolio"}
    against = listing(f"{figure(name)} for {words}" for name, words in rivals.items() if name in figures)
    sentence = (
        f"The years to {found.split:%B %Y} suggest {suggestion(found)}. Afterwards it ranked {found.rank} of "
        f"{len(found.cells)} on {label if label.startswith('Sharpe') else label[0].lower() + label[1:]}, "
        f"with {figure(SUGGESTED)} against {against}."
    )
    if found.test is None:
        return sentence + " It holds only cash." * bool(found.later[SUGGESTED].pct_change().std() < 1e-9)
    luck = "more than luck explains" if found.test.is_significant else "within what luck explains"
    return f"{sentence} Its gap in Sharpe ratio to {rivals[rival_in(found.later)]} is {luck}."


def stability_sentence(found: Stability) -> str:
    own, *rival = found.weights
    figures = found.portfolios[own]
    theirs = f", against {percent(found.movement(rival[0]), 0)} of the non-robust one" if rival else ""
    return (
        f"On a resampled history, {percent(found.movement(own), 0)} of this portfolio typically lands "
        f"elsewhere{theirs}. "
        f"By its own estimates it expects {percent(figures['estimated_return'])} a year, and would get "
        f"{percent(figures['actual_return'])}."
    )


def tuning_text(found: Tuning, basis: str = IN_SAMPLE) -> str:
    parts = []
    if sweep := found.sweep:
        parts += [
            paragraph(f"{basis}. {price_sentence(sweep)} {reach_sentence(sweep)}"),
            _sweep_table(sweep),
            *_regret_table(sweep),
        ]
    if found.sizing:
        rows = [[each.name, f"{each.delta:.2f}"] for each in found.sizing.options]
        parts += [paragraph(sizing_sentence(found.sizing)), aligned([["Sizing the ellipsoid", "δ"], *rows])]
    if walks := found.out_of_sample:
        parts += [paragraph(f"{walks.basis}. {walk_sentence(walks)}"), _cells_table(walks)]
    if found.stability:
        parts += [
            paragraph(f"Simulated. {stability_sentence(found.stability)}"),
            _spread_table(found.stability),
        ]
    return "\n\n".join(parts)


def _sweep_table(sweep: Sweep) -> str:
    prices = {"return_given_up": "Return given up", "risk_avoided": "Risk avoided"}
    if is_about_target(sweep.figures, sweep):
        prices = {"volatility_added": "Volatility added", "worst_return_gained": "Return saved"}
    rows = [[sweep.dial.symbol, "Return", "Risk", "Concentration", *prices.values()]]
    for value, (_, point) in zip(sweep.figures.index, sweep.figures.iterrows(), strict=True):
        cells = {
            "expected_return": percent(point["expected_return"], 2),
            "risk": figure_text(point["risk"], sweep.risk_unit),
            "concentration": f"{point['concentration']:.2f}",
            **{
                key: figure_text(point[key], sweep.risk_unit if key == "risk_avoided" else "fraction")
                for key in prices
            },
        }
        rows.append(
            [sweep.dial.text(value), *("–" if np.isnan(point[key]) else cell for key, cell in cells.items())]
        )
    return aligned(rows)


def regret_cells(sweep: Sweep) -> list[list[str]]:
    """A cell that breaks the goal shows by how much, after a mark."""
    assert sweep.regret is not None
    is_fraction = sweep.regret.measure != "sharpe" and sweep.risk_unit.startswith("fraction")
    digits = 2 if sweep.regret.regret.abs().to_numpy().max() < 0.01 else 1

    def cell(regret: float, breach: float) -> str:
        if breach:
            return f"✕ {percent(breach, 1 + (breach < 1e-3))}"
        return percent(regret, digits) if is_fraction else f"{round(regret, 5) + 0.0:.2g}"

    pairs = zip(sweep.regret.regret.to_numpy(), sweep.regret.breach.to_numpy(), strict=True)
    return [list(map(cell, *rows)) for rows in pairs]


def _regret_table(sweep: Sweep) -> list[str]:
    if sweep.regret is None:
        return []
    values = [sweep.dial.text(each) for each in sweep.regret.regret.index]
    rows = [[value, *cells] for value, cells in zip(values, regret_cells(sweep), strict=True)]
    return [paragraph(regret_sentence(sweep)), aligned([["Planned \\ true", *values], *rows])]


def _cells_table(found: WalkMap) -> str:
    rows = [[*(each.symbol for each in found.dials), "Earlier", "With neighbours", "Later", "Fell back"]]
    for values, (_, cell) in zip(found.cells.index.tolist(), found.cells.iterrows(), strict=True):
        figures = (
            shown(found.metric, None if np.isnan(cell[key]) else cell[key])
            for key in ("earlier", "plateau", "later")
        )
        rows.append(
            [
                *(dial.text(value) for dial, value in zip(found.dials, values, strict=True)),
                *figures,
                percent(cell["fallbacks"], 0),
            ]
        )
    return aligned(rows)


def _spread_table(found: Stability) -> str:
    ranges = {name: weights.quantile([0.05, 0.95]) for name, weights in found.weights.items()}
    own = next(iter(found.weights.values()))
    rows = [
        [name, *(" to ".join(map(percent, each[name])) if name in each else "–" for each in ranges.values())]
        for name in own.mean().abs().nlargest(12).index
    ]
    return aligned([["Weight, in 90% of resamples", *ranges], *rows])
