"""A backtest's figures, as tiles and tables."""

from typing import Any

import pandas as pd
from dash import html

from engine import Backtest, Track
from engine.analysis.backtest.promises import measuring_periods
from engine.analysis.backtest.trial import Trial
from engine.analysis.backtest.verdict import luck_sentence, rival_of
from engine.analysis.metrics import returns_of
from engine.report.metrics import METRICS, benchmark_sentence, metric_label, shown
from engine.wording import counted, duration, percent, stated_percent

from ..cards import tile
from ..tables import table
from ..widths import with_widths

_HEADLINE = {
    "cagr": ("Growth", "A year, after costs"),
    "volatility": ("Volatility", "A year"),
    "sharpe": ("Sharpe ratio", "Over the risk-free rate"),
    "max_drawdown": ("Deepest drawdown", "From a peak"),
    "turnover": ("Turnover", "Bought and sold, a year"),
}
_OUTCOMES = {"nearest": "Took the nearest portfolio", "held": "Kept its holdings"}


def key_figures(found: Backtest) -> list[html.Div]:
    own, rival = found.strategies[0], rival_of(found.strategies)
    theirs = _headline(found, rival) if rival else {}
    return [
        tile(label, note, value, *([rival.name, theirs[label, note]] if rival else []))
        for (label, note), value in _headline(found, own).items()
    ]


def _headline(found: Backtest, track: Track) -> dict[tuple[str, str], str]:
    """By label and note. Under a year, none is annualised."""
    if not (span := found.short_span):
        return {labels: shown(metric, track.metrics[metric]) for metric, labels in _HEADLINE.items()}
    returns, turnover = returns_of(track.wealth), track.metrics["turnover"]
    period, years = (
        duration(1 / found.periods_per_year).removeprefix("1 "),
        len(returns) / found.periods_per_year,
    )
    return {
        ("Return", f"In {span}, after costs"): percent(track.total_return),
        ("Volatility", f"Of one {period}"): percent(float(returns.std(ddof=1))),
        (f"Worst {period}", "Its return"): percent(float(returns.min())),
        _HEADLINE["max_drawdown"]: shown("max_drawdown", track.metrics["max_drawdown"]),
        ("Turnover", f"Bought and sold, in {span}"): shown("turnover", turnover and turnover * years),
    }


def metrics_table(found: Backtest) -> Any:
    """A row for each metric, so that every one is in view."""
    frame = pd.DataFrame({track.name: track.metrics for track in found.strategies}, dtype=float)
    frame = frame.loc[list(METRICS)].dropna(how="all")
    formats = [METRICS[metric][1] for metric in frame.index]
    frame = frame.rename(index=lambda metric: metric_label(metric, found))
    grid = table("metrics", frame.rename_axis(f"{found.basis}, after costs"), row_formats=formats)
    # These labels are Ballast's own, and may be longer than the room that a name gets.
    return with_widths(grid, {0: round(6.6 * max(map(len, frame.index))) + 30})


def metrics_caption(trial: Trial, found: Backtest) -> str:
    sentences = [
        f"{found.basis}, after costs. One period is {duration(1 / found.periods_per_year)}.",
        f"Annual figures are extrapolated from {found.short_span}." if found.short_span else "",
        benchmark_sentence(found) + found.benchmark_basis,
        *(each.message for each in trial.outside),
    ]
    return " ".join(filter(None, sentences))


def luck_sentences(found: Backtest) -> list[html.P]:
    own, rival = found.strategies[0], rival_of(found.strategies)
    test = found.comparisons.get(rival.name) if rival else None
    if rival is None or test is None:
        return [html.P("A test needs two strategies that both took some risk, and 24 returns.")]
    return [html.P(luck_sentence(own, rival, test))]


def luck_table(found: Backtest) -> Any:
    headings = {
        "difference": "Difference in Sharpe ratio",
        "low": "95% interval, from",
        "high": "95% interval, to",
        "p_value": "p, allowing for fat tails",
        "normal_p_value": "p, Jobson–Korkie",
    }
    rows = {name: [getattr(test, key) for key in headings] for name, test in found.comparisons.items()}
    frame = pd.DataFrame(
        list(rows.values()),
        pd.Index(list(rows), name=f"{found.strategies[0].name} against"),
        list(headings.values()),
    )
    frame.insert(
        0, "More than luck?", ["Yes" if test.is_significant else "No" for test in found.comparisons.values()]
    )
    formats = {
        label: "probability" if key.endswith("p_value") else "decimal" for key, label in headings.items()
    }
    return table("luck", frame, formats) if rows else None


def fallbacks_table(found: Backtest) -> tuple[Any, str]:
    rows = [
        (f"{each.date:%Y-%m-%d}", track.name, _OUTCOMES[each.outcome], each.reason)
        for track in found.strategies
        for each in track.fallbacks
    ]
    if not rows:
        return None, "None: every refit met its goal."
    frame = pd.DataFrame(sorted(rows), columns=["Date", "Strategy", "What it did", "Why"]).set_index("Date")
    return table("fallbacks", frame), f"{counted(len(rows), 'refit')} did not meet the goal."


def promise_captions(track: Track, periods_per_year: int) -> tuple[str, str]:
    assert track.horizon_years is not None
    span = duration(measuring_periods(track.horizon_years, periods_per_year) / periods_per_year)
    count = int(track.promises["delivered_risk"].count())
    if not count:
        return (f"No refit is yet followed by {span} of returns.",) * 2
    against = ", against the mandate's benchmark" if track.is_relative else ""
    opening, refits = (
        f"{track.basis}, over the {span.removeprefix('1 ')} after each refit{against}.",
        counted(count, "refit"),
    )
    passed, missed = (percent(track.metrics[each] or 0, 0) for each in ("risk_passed", "return_missed"))
    lost = track.metrics["loss_passed"]
    itself = "" if lost is None else f", and the loss itself on {percent(lost, 0)}"
    return (
        f"{opening} The same measure came out above the promise on {passed} of {refits}{itself}.",
        f"{opening} The mean return came out below the promise on {missed} of {refits}. The spans overlap.",
    )


def schedule_line(trial: Trial) -> str:
    timeline, settings = trial.timeline, trial.timeline.settings
    first, last = (f"{day.day} {day:%b %Y}" for day in timeline.closes[[timeline.trades[0] + 1, -1]])
    window = f"the last {duration(settings.window_years)}" if settings.window_years else "all earlier returns"
    fits = (
        "one fit"
        if settings.rebalance == "never"
        else counted(len(timeline.trades), f"{settings.rebalance} refit")
    )
    costs = f"costs of {stated_percent(cost)}" if (cost := trial.terms.mandate.cost) else "no costs"
    return f"{first} to {last} · {fits} on {window} · {costs}"


def wealth_table(found: Backtest) -> pd.DataFrame:
    return pd.DataFrame({track.name: track.wealth for track in found.strategies})


def series_table(name: str, found: Backtest, track: Track) -> pd.DataFrame:
    """The figures behind a chart, for a download."""
    frame = {
        "wealth": lambda: wealth_table(found),
        "yearly": lambda: pd.DataFrame({each.name: each.yearly_returns for each in found.strategies}),
        "monthly": lambda: pd.DataFrame({each.name: each.monthly_returns for each in found.strategies}),
        "weights": lambda: track.weights,
        "promises": lambda: track.promises.add_suffix("_against_benchmark" if track.is_relative else ""),
    }[name]()
    return frame.set_axis(frame.index.astype(str).rename("Date"))
