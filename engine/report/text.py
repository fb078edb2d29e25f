"""Results as text for a terminal."""

import shlex

import pandas as pd

from ..analysis.backtest.results import Backtest
from ..analysis.backtest.verdict import luck_sentence
from ..analysis.plans.outlook import Outlook
from ..data.inspection import Inspection
from ..models.result import Result
from ..wording import duration, figure_text, percent
from .figures import annual_figures
from .metrics import METRICS, benchmark_sentence, metric_label, shown
from .outlook import against, metric_rows, outlook_sentence
from .terminal import aligned, paragraph

_MOST_CHOICES, _MOST_STAGES = 12, 8
_SPREAD = {"Mean": "mean", "Deviation": "std", "Least": "min", "Most": "max"}


def result_text(result: Result, basis: str) -> str:
    held = result.weights[result.weights != 0].sort_values(ascending=False)
    weights = [["Asset", "Weight"], *([str(name), percent(weight, 2)] for name, weight in held.items())]
    figures = {
        f"Worst-case return{_beyond(result)}, a year": result.worst_return,
        **{f"{name}, a year": value for name, value in _annual(result).items()},
        "Trading cost": result.trading_cost or None,
    }
    rows = [[_risk_label(result), figure_text(result.objective, result.objective_unit)]]
    rows += [[label, percent(value, 2)] for label, value in figures.items() if value is not None]
    rows += [["Worst-case Sharpe ratio", f"{result.worst_sharpe:.3f}"]] if result.worst_sharpe else []
    return f"{aligned(weights)}\n\n{aligned([[basis, ''], *rows])}"


def frontier_text(points: list[Result], basis: str) -> str:
    if plans := [own for each in points if each.plan and (own := each.plan.frontier_figures())]:
        return _plans_text(points, plans, basis)
    risk = "Risk against the benchmark" if points[0].is_relative else "Risk"
    aim = f"{'Target' if points[0].worst_return is None else 'Worst-case'} return{_beyond(points[0])}"
    rows = [["Point", aim, risk, *_today(points[0])]]
    for place, point in enumerate(points, start=1):
        rows.append(
            [str(place), percent(point.target, 2), percent(point.objective, 2), *_today(point).values()]
        )
    return (
        f"{basis}. Risk is: {_risk_label(points[0])}. Returns and volatility are annual.\n\n{aligned(rows)}"
    )


def _today(point: Result) -> dict[str, str]:
    figures = {name: percent(value, 2) for name, value in _annual(point).items()}
    return figures | {"Assets held": str((point.weights != 0).sum())}


def _plans_text(points: list[Result], plans: list[dict[str, str]], basis: str) -> str:
    rows = [["Point", *plans[0], *_today(points[0])]]
    for place, (point, figures) in enumerate(zip(points, plans, strict=True), start=1):
        rows.append([str(place), *figures.values(), *_today(point).values()])
    about = f"Wealth and shortfall are expected after {duration(points[0].horizon_years)}"
    return f"{basis}. {about}. Return and volatility are annual, for today's weights.\n\n{aligned(rows)}"


def backtest_text(found: Backtest) -> str:
    own, tracks = found.strategies[0], found.strategies
    rows = [[f"{found.basis}, after costs", *(track.name for track in tracks)]]
    rows += [
        [metric_label(metric, found), *(shown(metric, track.metrics[metric]) for track in tracks)]
        for metric in METRICS
        if any(track.metrics[metric] is not None for track in tracks)
    ]
    span = f"From {own.wealth.index[0]:%Y-%m-%d} to {own.wealth.index[-1]:%Y-%m-%d}."
    tests = [luck_sentence(own, each, test) for each in tracks if (test := found.comparisons.get(each.name))]
    return "\n\n".join(
        [
            paragraph(f"{found.verdict} {span} {benchmark_sentence(found)}{found.benchmark_basis}"),
            aligned(rows),
            *(paragraph(each) for each in tests),
        ]
    )


def outlook_text(found: Outlook) -> str:
    rows = [["Simulated, after costs", *found.courses]]
    rows += [
        [str(label), *(percent(each, 2) for each in row)] for label, row in metric_rows(found).iterrows()
    ]
    plans = [["Frontier of plans, simulated", "Mean final wealth", "Mean loss on the worst 5%"]]
    plans += [
        [f"{each.name}, {each.setting}", percent(each.mean_wealth, 2), percent(each.tail_loss, 2)]
        for each in found.frontier
    ]
    parts = [paragraph(outlook_sentence(found)), result_text(found.own.result, found.basis), aligned(rows)]
    return "\n\n".join(
        [*parts, _stages_table(found.own.weights), *[aligned(plans)] * bool(found.frontier), *_trials(found)]
    )


def _trials(found: Outlook) -> list[str]:
    tables = []
    if (trees := found.tables.get("perturbed")) is not None:
        rows = [[f"Disutility on {len(trees)} perturbed trees", *trees]]
        rows += [[label, *(f"{each:.4g}" for each in trees.agg(name))] for label, name in _SPREAD.items()]
        tables.append(aligned(rows))
    if (rivals := found.tables.get("rivals")) is not None:
        cells = (
            rivals["mean"].map(lambda each: percent(each, 2))
            + " ± "
            + rivals["deviation"].map(lambda each: percent(each, 2))
        )
        rows = [[f"Final wealth{against(found)} under each rival, simulated", *rivals["strategy"].unique()]]
        tables.append(aligned(rows + [[str(name), *row] for name, row in cells.groupby(level=0, sort=False)]))
    return tables


def _stages_table(weights: pd.DataFrame) -> str:
    shown = weights.iloc[:: -(-len(weights) // _MOST_STAGES)].T
    rows = [["Mean weight at stage", *map(str, shown.columns)]]
    rows += [[str(name), *map(percent, row)] for name, row in shown.iterrows() if row.abs().max() >= 5e-4]
    return aligned(rows)


def inspection_text(found: Inspection) -> str:
    steps = "\n".join(step for step in found.steps if step not in found.warnings)
    flags = [
        f"  --{name} {' | '.join(shlex.quote(str(each)) for each in values[:_MOST_CHOICES])}"
        + " …" * (len(values) > _MOST_CHOICES)
        for name, values in found.choices.items()
    ]
    table = aligned(_series_rows(found) if found.holdings is None else _holding_rows(found))
    return "\n\n".join([steps, table, *(["\n".join(["To read it another way:", *flags])] if flags else [])])


def _series_rows(found: Inspection) -> list[list[str]]:
    def figure(value: float) -> str:
        return percent(value, 3) if found.kind == "returns" else f"{value:,.8g}"

    rows = [[f"{found.kind.capitalize()} of", "Count", "From", "First", "To", "Last", "Currency"]]
    for name, each in found.series.items():
        ends = each["first_date"], figure(each["first"]), each["last_date"], figure(each["last"])
        rows.append([name, f"{each['n']:,}", *ends, found.currencies.get(name, "")])
    return rows if found.currencies else [row[:-1] for row in rows]


def _holding_rows(found: Inspection) -> list[list[str]]:
    assert found.holdings is not None
    rows, weights = [["Holding", found.values.capitalize(), "Currency", "Weight"]], found.weights
    for name in map(str, found.holdings.index):
        weight = "" if weights is None else percent(weights[name], 2)
        rows.append([name, f"{found.holdings[name]:,.10g}", found.currencies.get(name, ""), weight])
    return rows


def _annual(result: Result) -> dict[str, float]:
    """A line of text has room to spell out what a column's heading shortens."""
    return {name.replace(" vs ", " over the "): value for name, value in annual_figures(result).items()}


def _beyond(result: Result) -> str:
    return " over the benchmark" if result.is_relative else ""


def _risk_label(result: Result) -> str:
    return f"{result.objective_label} over {duration(result.horizon_years)}"
