"""κ and the worst loss distribution, against each spectrum's own formula."""

from typing import get_args

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy.integrate import quad
from scipy.stats import lognorm, norm, t, uniform

from engine import optimize
from engine.ambiguity import AnyAmbiguity
from engine.risk import AnyRisk
from tests.engine.catalogue import MEASURES, SETS
from tests.engine.studies import history, study_of

SPECTRAL = [
    *(each for kind, each in MEASURES.items() if kind not in ("var", "volatility")),
    {"kind": "cvar", "level": 0.2},
    {"kind": "cvar", "level": 0.999},
    {"kind": "exponential", "aversion": 0.1},
    {"kind": "exponential", "aversion": 500},
    {"kind": "power", "aversion": 1.5},
    {"kind": "power", "aversion": 500},
    {"kind": "mixed_cvar", "levels": [0.99, 0.5, 0.99], "weights": [0.1, 0.6, 0.3]},
    {"kind": "gini_shortfall", "level": 0.99, "loading": 0.5},
    {"kind": "superquantile2", "level": 0.99},
]
each_spectrum = pytest.mark.parametrize("settings", SPECTRAL, ids=lambda each: str(list(each.values())))


def measure(settings):
    return TypeAdapter(AnyRisk).validate_python(settings)


def spectrum(settings, probability):
    level, aversion = settings.get("level"), settings.get("aversion")
    match settings["kind"]:
        case "cvar":
            return (probability > level) / (1 - level)
        case "exponential":
            return aversion * np.exp(-aversion * (1 - probability)) / (1 - np.exp(-aversion))
        case "power":
            return aversion * probability ** (aversion - 1)
        case "mixed_cvar":
            parts = zip(settings["weights"], settings["levels"], strict=True)
            return sum(weight * (probability > level) / (1 - level) for weight, level in parts)
        case "gini_shortfall":
            slope = 4 * settings["loading"] * (probability - (1 + level) / 2)
            return (probability > level) * (1 - level + slope) / (1 - level) ** 2
    return (probability > level) * np.log((1 - level) / (1 - probability)) / (1 - level)


def weighted(settings, quantile):
    """∫φ(p)·quantile(p) dp."""
    jumps = [settings.get("level", 0.5), *settings.get("levels", []), 0.99]
    return quad(lambda p: spectrum(settings, p) * quantile(p), 0, 1, points=jumps, limit=200)[0]


@pytest.mark.parametrize(("union", "listed"), [(AnyRisk, MEASURES), (AnyAmbiguity, SETS)])
def test_the_catalogue_has_every_kind(union, listed):
    assert {each.model_fields["kind"].default for each in get_args(get_args(union)[0])} == set(listed)


@each_spectrum
def test_kappa_for_any_tails_comes_from_the_square_of_the_spectrum(settings):
    square = weighted(settings, lambda probability: spectrum(settings, probability))
    assert measure(settings).kappa("any") == pytest.approx(np.sqrt(square - 1), rel=1e-7)


@each_spectrum
def test_kappa_for_normal_tails_is_the_risk_of_a_normal_loss(settings):
    assert measure(settings).kappa("normal") == pytest.approx(weighted(settings, norm.ppf), rel=1e-6)


@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999, 1 - 1e-9])
def test_cvar_and_var_have_their_closed_forms(level):
    shortfall, quantile = (measure({"kind": kind, "level": level}) for kind in ("cvar", "var"))
    assert shortfall.kappa("any") == pytest.approx(np.sqrt(level / (1 - level)))
    assert quantile.kappa("any") == shortfall.kappa("any")
    assert shortfall.kappa("normal") == pytest.approx(norm.pdf(norm.ppf(level)) / (1 - level))
    assert quantile.kappa("normal") == pytest.approx(norm.ppf(level))


@pytest.mark.parametrize("kind", ["cvar", "exponential", "power", "gini_shortfall", "superquantile2"])
@pytest.mark.parametrize("law", [t(5), lognorm(0.7), uniform()], ids=["student", "lognormal", "uniform"])
def test_no_sample_of_losses_is_worse_than_kappa(kind, law):
    losses = np.sort(law.rvs(20_000, random_state=0))
    weights = spectrum(MEASURES[kind], (np.arange(len(losses)) + 0.5) / len(losses))
    assert (
        np.average(losses, weights=weights)
        <= losses.mean() + measure(MEASURES[kind]).kappa("any") * losses.std()
    )


@each_spectrum
def test_the_worst_shape_is_standardised_and_attains_kappa(settings):
    probabilities = (np.arange(1_000_000) + 0.5) / 1_000_000
    shape = measure(settings).worst_shape(probabilities, "any")
    assert np.diff(shape).min() >= 0
    assert (shape.mean(), shape.std()) == pytest.approx((0, 1), abs=1e-3)
    risk = np.mean(spectrum(settings, probabilities) * shape)
    assert risk == pytest.approx(measure(settings).kappa("any"), rel=1e-3)


@pytest.mark.parametrize("tails", ["any", "normal"])
@pytest.mark.parametrize("kind", ["cvar", "exponential", "power", "mixed_cvar", "gini_shortfall"])
def test_the_adversary_s_losses_have_its_moments_and_the_reported_risk(kind, tails):
    mandate = {"holdings": {"E": 1}, "cost": 0.01}
    model = {"risk": MEASURES[kind], "tails": tails, "ambiguity": SETS["ellipsoid"], "horizon_years": 0.5}
    result = optimize(study_of(history(), mandate, **model))
    weights, adversary = result.weights, result.adversary
    losses, size = adversary.loss_quantiles, np.sqrt(0.5 * weights @ adversary.covariance @ weights)
    # A grid of 1,000 quantiles leaves out a little of a normal law's tail.
    grid_error = 0.005 * size
    assert losses.mean() == pytest.approx(result.trading_cost - 0.5 * adversary.mean @ weights, abs=1e-5)
    assert losses.std(ddof=0) == pytest.approx(size, abs=grid_error)
    risk = np.mean(spectrum(MEASURES[kind], losses.index.to_numpy()) * losses)
    assert risk == pytest.approx(result.objective, abs=grid_error)


@pytest.mark.parametrize(
    "risk", [{"kind": "power", "aversion": 1}, {"kind": "mixed_cvar", "levels": [0], "weights": [1]}]
)
@pytest.mark.parametrize("tails", ["any", "normal"])
def test_a_flat_spectrum_buys_the_best_mean(risk, tails):
    returns = history()
    result = optimize(study_of(returns, risk=risk, tails=tails))
    assert result.weights[returns.mean().idxmax()] == 1
    assert result.objective == pytest.approx(-12 * returns.mean().max())


def test_volatility_ignores_the_mean_and_the_tails():
    results = [
        optimize(study_of(history() + shift, risk=MEASURES["volatility"], tails=tails, horizon_years=4))
        for shift, tails in ((0, "any"), (0.01, "normal"))
    ]
    assert [each.objective for each in results] == pytest.approx([2 * results[0].volatility] * 2)
    assert results[0].adversary.loss_quantiles is None
