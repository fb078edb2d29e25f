"""The ellipsoid sized from data, against a reference, its definition and a direct search."""

import numpy as np
import pytest
from scipy.linalg import sqrtm
from scipy.optimize import minimize
from scipy.stats import chi2

from engine import InputError, backtest, optimize
from engine.ambiguity.calibration import Cloud
from engine.ambiguity.sizing import Quantile, Views, Windows
from tests.engine.studies import case_of, changed, history, refusal, study_of, typed

SIX = ["AAPL", "JNJ", "JPM", "KO", "WMT", "XOM"]


def distance(mean, covariance, centre_mean, centre_covariance, observations):
    whiten = np.linalg.inv(sqrtm(centre_covariance).real)
    of_means = observations * np.sum((whiten @ (mean - centre_mean)) ** 2)
    of_covariance = (observations - 1) / 2 * np.sum((whiten @ (covariance - centre_covariance) @ whiten) ** 2)
    return (of_means + of_covariance) ** 0.5


def test_the_centre_matches_the_reference():
    data = {"sample": "us-stocks", "start": "2008-01-01", "end": "2009-04-02", "assets": SIX}
    estimates = case_of({"data": data}).estimates
    sized = Windows(window=150, method="theorem").sized(estimates, "joint")
    means = [-0.00197134, -0.00031512, -4.333e-05, -0.00105175, 0.00026447, -0.0003092]
    variances = [0.001578407, 0.000506892, 0.004261311, 0.00069827, 0.000588315, 0.0014992]
    assert len(sized.distances) == 167
    assert sized.estimates.mean / 252 == pytest.approx(means, abs=1e-8)
    assert sized.estimates.covariance.diagonal() / 252 == pytest.approx(variances, abs=1e-9)
    assert sized.delta == pytest.approx(12.85865, abs=1e-5)
    half = Windows(window=150, method="theorem", quantile=0.5).sized(estimates, "joint")
    assert half.delta == pytest.approx(5.0755, abs=1e-4)


@pytest.mark.parametrize("method", ["theorem", "heuristic", "tighter"])
@pytest.mark.parametrize("seed", range(3))
def test_every_window_lies_inside_and_one_on_the_edge(method, seed):
    table = history(4, 90, seed)
    sized = Windows(window=50, method=method).sized(case_of(study_of(table)).estimates, "joint")
    centre = sized.estimates.mean / 12, sized.estimates.covariance / 12
    windows = [table.to_numpy()[start : start + 50] for start in range(41)]
    distances = [distance(each.mean(axis=0), np.cov(each.T), *centre, 50) for each in windows]
    assert max(distances) == pytest.approx(sized.delta, rel=1e-8)
    assert sized.estimates.observations == 50


def test_theorem_3_finds_the_least_sum_of_squared_distances():
    random = np.random.default_rng(0)
    samples = [random.normal(size=(30, 2)) @ [[1, 0.5], [0, 1]] for _ in range(6)]
    cloud = Cloud(np.array([x.mean(axis=0) for x in samples]), np.array([np.cov(x.T) for x in samples]), 30)

    def total(values):
        root = np.array([[values[2], 0], [values[3], values[4]]])
        pairs = zip(cloud.means, cloud.covariances, strict=True)
        return sum(distance(*pair, values[:2], root @ root.T, 30) ** 2 for pair in pairs)

    least = minimize(total, [0, 0, 1, 0.5, 1]).fun
    assert cloud.by_theorem().parts.sum() == pytest.approx(least, rel=1e-7)
    assert cloud.by_heuristic().parts.sum() >= least


def test_views_too_far_apart_for_the_theorem_get_the_heuristic_and_say_so():
    views = [{"mean": {"A": 0.9}}, {"mean": {"A": -0.9}}, {}]
    estimates = case_of(study_of(typed([0.05, 0.07], [[0.01, 0], [0, 0.04]]))).estimates
    sized = Views.model_validate({"views": views, "method": "theorem"}).sized(estimates, "joint")
    assert (sized.method, sized.delta) == ("heuristic", pytest.approx(120**0.5 * 0.95 / 0.1))
    assert "“Best fit” gives no valid centre" in sized.notices[0].message


@pytest.mark.parametrize(
    ("covers", "on", "freedom"),
    [("all", "mean", 5), ("all", "covariance", 15), ("all", "joint", 20), ("portfolio", "joint", 1)],
)
def test_a_confidence_level_is_a_quantile_of_chi_squared(covers, on, freedom):
    sized = Quantile(confidence=0.9, covers=covers).sized(case_of(study_of(history())).estimates, on)
    assert sized.delta**2 == pytest.approx(chi2.ppf(0.9, freedom))


def test_a_backtest_sizes_it_again_from_each_dates_past():
    ambiguity = {"kind": "ellipsoid", "sizing": {"kind": "windows", "window": 40}}
    study = study_of(history(3, 90), ambiguity=ambiguity)
    track = backtest(
        study | {"backtest": {"window_years": None, "start": "1995-01-01", "rebalance": "yearly"}}
    )
    for day, weights in track.strategies[0].weights.iterrows():
        then = optimize(changed(study, {"data.end": f"{day:%Y-%m-%d}"}))
        assert weights.to_dict() == pytest.approx(then.weights.to_dict(), abs=1e-6)


def test_what_cannot_be_sized_is_refused_with_a_way_out():
    windows = {"kind": "ellipsoid", "sizing": {"kind": "windows"}}
    studies = [
        study_of(typed([0.05, 0.07], [[0.01, 0], [0, 0.04]]), ambiguity=windows),
        study_of(history(), ambiguity=changed(windows, {"sizing.window": 500})),
        study_of(history(8, 10), ambiguity=windows),
    ]
    for study in studies:
        assert optimize(changed(study, refusal(study, InputError).fixes[0].changes)).weights.sum() > 0.99
