"""What the terms on a card mean, by the card's name. The Explain switch shows them."""

from dash import html

_DOUBT = "How wrong the estimates may be, in standard errors. At 0 they are trusted."
_NON_ROBUST = "The same study with no doubt: what you would hold if you trusted the estimates."
_CVAR = "The average loss in the worst outcomes: at 95%, the worst one in twenty. Below zero it is a gain."
_ADVERSARY = "An imagined opponent who sees your weights, then picks the worst estimates within your doubt."
_IN_SAMPLE = "Measured on the history that chose the weights, which flatters them."
_OUT_OF_SAMPLE = "Each trade knew only the returns before it."
_DRAWDOWN = "The fall from the highest wealth so far."
_HERFINDAHL = "The sum of the squared weights. Ten equal holdings give 0.1, and a single one gives 1."
_DISUTILITY = "The model's penalty for final wealth, heavier for a miss of the goal. Lower is better."
_BOUNDS = "Two figures with the true one between them. The search ends when they are close enough."

_TERMS: dict[str, dict[str, str]] = {
    # Universe
    "data-headline": {
        "Universe": "The assets to choose from, and the history from which their figures are estimated.",
        "Equal mix": "The same weight in every asset.",
    },
    # Portfolio
    "headline": {
        "Robust": "Chosen to do best if the estimates are wrong, within the doubt that you state.",
        "Non-robust": _NON_ROBUST,
        "Doubt (δ)": _DOUBT,
        "Worst case": "Under the worst estimates within that doubt. Markets can still do worse.",
        "CVaR": _CVAR,
        "In-sample": _IN_SAMPLE,
        "Typed figures": "Your own returns, views or scenarios. A result is only as good as they are.",
    },
    "frontier": {
        "Frontier": "The most return at each level of risk. The small dots are single assets.",
        "As promised": "Where the non-robust frontier would lie if its estimates were right.",
    },
    "rules": {"Binds": "The portfolio sits at the rule's limit, and would go past it if it could."},
    "wealth": {"Walk-forward": _OUT_OF_SAMPLE, "Drawdown": _DRAWDOWN},
    "split": {
        "Normal tails": "The risk if the estimates are right and returns follow a bell curve.",
        "Unknown tails": "What the worst shape of returns adds, at the same mean and volatility.",
    },
    "means": {"The adversary": _ADVERSARY},
    # Plan
    "outlook": {
        "Plan": "Today's trade, and a rule for the later ones.",
        "Stage": "The time from one trade to the next.",
        "Path": "One simulated future. Every plan is followed along the same ones.",
        "Non-robust": "The plan that trusts the estimates.",
        "Fixed mix": "The same weights, restored at every stage.",
        "Floor": "The wealth that you do not want to end below.",
    },
    "closing": {"Bounds": _BOUNDS, "SDDP": "Stochastic dual dynamic programming, the method of the search."},
    "bounds": {"Bounds": _BOUNDS, "Nested risk": "Each stage's risk, counting that of the stages after it."},
    "guarantees": {
        "Cash shortfall": "A planned trade needs more cash than there is.",
        "Factors": "The separate shocks from which the model builds the assets' returns.",
    },
    "deviations": {"Deviation": "A standard deviation for one side alone, which grows with that tail."},
    "spectrum": {"Spectrum": "Risk is a weighted average of losses. These are its weights."},
    "intervals": {"Interval": "The range in which the true correlation may lie, at your confidence."},
    "periods": {"The adversary": _ADVERSARY},
    "tree": {"Node": "One state of the market at one stage. Its branches are what may come next."},
    "perturbed": {"Disutility": _DISUTILITY},
    "steady": {"Deviation": "The standard deviation of final wealth."},
    "rival-mean": {"Rival": "One forecast of the returns that may be the true one."},
    # Tune
    "price-of": {
        "Sweep": "The study solved again at each value of one setting. The dotted line is your value.",
        "Doubt (δ)": _DOUBT,
        "The model's risk": "The figure that the strategy limits or minimises. The Risk chart names it.",
        "Points": "Percentage points: from 10% to 8% is 2 points.",
    },
    "regret": {
        "Regret": "What you lose by planning for one level of doubt when another is true. Blue cells are "
        "the cost of the wrong choice, and starred ones break your goal."
    },
    "packed": {"Herfindahl index": _HERFINDAHL},
    "sizes": {
        "Ellipsoid": "All the means and covariances within δ of a centre.",
        "Windows": "Overlapping stretches of the history, each of which gives an estimate.",
        "Best fit, most central": "A centre fitted to all those estimates, or the most central of them.",
    },
    "walks": {
        "Earlier, later": "The backtest is cut in two. The first part picks a value; the second tests it."
    },
    "spread": {"Resample": "A new history drawn at random from the real one, and solved afresh."},
    "three": {
        "True": "The frontier if you knew the real means and covariances.",
        "Estimated": "What a resample's portfolios expect of themselves.",
        "Obtained": "What they would really earn.",
    },
    # Backtest
    "verdict": {
        "Out of sample": _OUT_OF_SAMPLE,
        "Refit": "A date on which the figures are estimated again and the portfolio is traded.",
        "Non-robust": _NON_ROBUST,
        "Drawdown": _DRAWDOWN,
    },
    "metrics": {
        "Sharpe, Sortino": "Return above cash, divided by volatility or by its downside alone.",
        "Calmar": "Growth a year, divided by the deepest drawdown.",
        "VaR, CVaR": "The loss passed in one period of twenty, and the average loss in those periods.",
        "Herfindahl": _HERFINDAHL,
    },
    "luck": {
        "p": "How often luck alone would give a gap this large. Under 0.05 counts.",
        "Jobson–Korkie": "The classic test of two Sharpe ratios, which assumes normal returns.",
    },
    "risk-promise": {"Promised": "The figure that the model reported on the day of the refit."},
    "fallbacks": {"Fell back": "The goal was out of reach, or the solve failed."},
    # Stress
    "hurt": {
        "Non-robust": _NON_ROBUST,
        "CVaR": _CVAR,
        "Correlations all one": "Every asset moves in step, so diversification is gone.",
        "The adversary": _ADVERSARY,
        "Doubt (δ)": _DOUBT,
    },
    "wrong": {"Moments": "Mean, variance, skewness (lopsidedness) and kurtosis (the weight of the tails)."},
    "trees": {"Disutility": _DISUTILITY},
    "reversed": {"Reverse stress": "It starts from a loss, and asks how wrong the estimates must be for it."},
    # Present
    "proposed": {
        "Caution": "The slider under the story sets the study's doubt, and every slide follows it.",
        "Lot": "The number of shares in which an asset trades.",
    },
}


def explanation(name: str) -> html.Dl | None:
    terms = [html.Div([html.Dt(term), html.Dd(meaning)]) for term, meaning in _TERMS.get(name, {}).items()]
    return html.Dl(terms, className="explanation terms") if terms else None
