"""Small markets and studies for the engine's tests."""

import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import BallastError, load_study, optimize
from engine.analysis.case import Case
from engine.data.uploads import store_upload

MONTHS = 12
STOCKS = {"sample": "us-stocks", "start": "2013-01-01", "end": "2022-12-28"}


def names_of(count):
    return list("ABCDEFGH"[:count]) if count <= 8 else [f"S{place:03}" for place in range(count)]


def monthly(columns, names=None):
    table = pd.DataFrame(columns, columns=names)
    return table.set_axis(pd.date_range("1990-01-31", periods=len(table), freq="ME", name="Date"))


def history(count=5, rows=120, seed=0):
    """Monthly returns with a market factor, a second factor of either sign, and pay for risk."""
    random = np.random.default_rng(seed)
    sizes = np.linspace(0.02, 0.07, count)
    loadings = np.array([random.uniform(0.3, 0.8, count), random.uniform(-0.5, 0.5, count)])
    shocks = random.normal(size=(rows, 2)) @ loadings + 0.6 * random.normal(size=(rows, count))
    means = sizes * random.uniform(0.2, 0.35, count)
    return monthly((means + sizes * (shocks - shocks.mean(axis=0))).round(6), names_of(count))


def uploaded(table, values="returns"):
    return {"uploads": [{"hash": store_upload(table.to_csv().encode()), "values": values}]}


def typed(mean, covariance, observations=120, periods_per_year=1):
    moments = {"mean": np.asarray(mean, float).tolist(), "covariance": np.asarray(covariance, float).tolist()}
    sizes = {"observations": observations, "periods_per_year": periods_per_year}
    return {"moments": {"assets": names_of(len(mean)), **moments, **sizes}}


def study_of(data, mandate=None, risk_free=0.0, **model):
    """`data` is a table of returns, or the data part of a study."""
    return {
        "data": uploaded(data) if isinstance(data, pd.DataFrame) else data,
        "risk_free": risk_free,
        "mandate": mandate or {},
        "model": {"kind": "worst_case", **model},
    }


def changed(study, changes):
    """A copy with new values by dotted path, as a fix states them."""
    study = copy.deepcopy(study)
    for path, value in changes.items():
        *parents, key = path.split(".")
        section = study
        for parent in parents:
            section = section[int(parent)] if isinstance(section, list) else section.setdefault(parent, {})
        if isinstance(section, list):
            section[int(key) : int(key) + 1] = [] if value is None else [value]
        elif value is None:
            section.pop(key, None)
        else:
            section[key] = value
    return study


def with_goal(study, **goal):
    return {**study, "model": {**study["model"], **goal}}


def case_of(study):
    return Case.open(load_study(study))


def unsimplified_game(case):
    """The study's game on the set as it is defined, without what the signs of the exposures allow."""
    model, inputs = case.study.model, case.inputs
    game = model.game(inputs)
    return replace(game, region=model.ambiguity.region(inputs.estimates, game.loss, inputs.time_limit))


def refusal(study, kind=BallastError):
    with pytest.raises(kind) as caught:
        optimize(study)
    return caught.value


def assert_obeys(weights, mandate):
    assert weights.sum() == pytest.approx(1, abs=1e-9)
    assert ("Cash" in weights) == mandate.get("cash", False)
    for name, weight in weights.items():
        floor, cap = (
            (0, None) if name == "Cash" else (mandate.get("min_weight", 0), mandate.get("max_weight"))
        )
        floor, cap = mandate.get("floors", {}).get(name, floor), mandate.get("caps", {}).get(name, cap)
        assert weight >= floor, name
        assert cap is None or weight <= cap, name
