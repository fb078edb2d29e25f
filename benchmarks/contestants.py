"""Three ways from a table of returns to a long-only frontier, one portfolio a row, and a check of each."""

import warnings

import numpy as np
from pypfopt import EfficientFrontier, expected_returns, risk_models
from scipy.stats import chi2
from skfolio import RiskMeasure
from skfolio.optimization import MeanRisk
from skfolio.uncertainty_set import EmpiricalMuUncertaintySet

from engine.arrays import Array, deviation

from .tables import Table

POINTS = 30
DELTA = 1.0

# Accuracy is measured here, by `distance_from_efficient`.
warnings.filterwarnings("ignore", message="Solution may be inaccurate")


def ballast(table: Table) -> Array:
    """Worst-case 95% CVaR, with an ellipsoid around the means and the covariance."""
    ambiguity, risk = {"kind": "ellipsoid", "delta": DELTA}, {"kind": "cvar", "level": 0.95}
    case = table.case({"ambiguity": ambiguity, "risk": risk})
    return np.array([point.weights.to_numpy() for point in case.study.model.frontier(case.inputs, POINTS)])


def pyportfolioopt(table: Table) -> Array:
    """Mean–variance as its own plotting module traces it: one problem, with the target as a parameter.

    Clarabel is quicker here than its default solver, OSQP, which can also fail at 400 assets.
    """
    options = {"returns_data": True, "frequency": table.market.periods_per_year}
    mean = expected_returns.mean_historical_return(table.returns, compounding=False, **options)
    optimiser = EfficientFrontier(mean, risk_models.sample_cov(table.returns, **options), solver="CLARABEL")
    safest = optimiser.deepcopy()
    safest.min_volatility()
    targets = np.linspace(safest.portfolio_performance()[0], mean.max() - 1e-4, POINTS)
    return np.array([list(optimiser.efficient_return(float(target)).values()) for target in targets])


def skfolio(table: Table) -> Array:
    """Its built-in frontier of deviation against the worst mean in the same ellipsoid: Ballast's portfolios.

    Its CVaR is the historical one, which is another and much larger problem.
    """
    model = MeanRisk(
        risk_measure=RiskMeasure.STANDARD_DEVIATION,
        efficient_frontier_size=POINTS,
        mu_uncertainty_set_estimator=ellipsoid_of_means(*table.returns.shape),
    )
    return np.asarray(model.fit(table.returns).weights_, dtype=float)


def ellipsoid_of_means(observations: int, assets: int) -> EmpiricalMuUncertaintySet:
    # It takes a confidence level for a radius, and at δ = 1 that underflows. So scale the sample size.
    effective = observations * chi2.ppf(0.95, assets) / DELTA**2
    return EmpiricalMuUncertaintySet(confidence_level=0.95, diagonal=False, n_eff=effective)


FRONTIERS = {"Ballast": ballast, "PyPortfolioOpt": pyportfolioopt, "skfolio": skfolio}


def distance_from_efficient(table: Table, portfolios: Array) -> float:
    """The largest gap between a portfolio's annual volatility and the least for its expected return.

    Ellipsoid portfolios lie on the mean–variance frontier, so all three answers must lie on that one curve.
    """
    inputs = table.case({}).inputs
    mean, covariance = inputs.estimates.mean, inputs.estimates.covariance
    returns, gaps = portfolios @ mean, []
    for weights, earned in zip(portfolios, returns, strict=True):
        goal = {"risk": {"kind": "volatility"}, "min_return": float(min(earned, mean.max()))}
        gaps.append(deviation(covariance, weights) - table.case(goal).study.model.solve(inputs).volatility)
    return float(np.abs(gaps).max())
