"""No field of a study is unbounded, and the sizes that follow from several are checked before the work."""

from typing import Any

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from engine import InputError, Study, load_study, optimize, stress
from engine.analysis.case import Case
from engine.data import files, panel
from engine.data.reader.scenarios import read_moves, read_scenarios
from engine.data.yahoo import search
from engine.limits import MOST_ENTRIES
from engine.parameters import Parameters, Whole
from tests.engine.studies import STOCKS, changed, history, names_of, refusal, study_of, typed, uploaded
from tests.limits.schema import fillings, groups_under

TOO_MANY = MOST_ENTRIES + 1
TOO_LONG = {str: "x" * TOO_MANY, tuple: [0] * TOO_MANY, dict: dict.fromkeys(map(str, range(TOO_MANY)), 0)}
TOO_LARGE = {int: 10**400, float: 1e100}
NO_SIZES = {
    "Tune.low",
    "Tune.high",
    "TypedMoments.mean",
    "TypedMoments.covariance",
    "MixedConditionalValueAtRisk.levels",
    "MixedConditionalValueAtRisk.weights",
    "PiecewiseLinear.slopes",
    "PiecewiseLinear.kinks",
}
"""Figures that set no amount of work. They are checked together with others."""


def faults(group, key, value):
    try:
        group.model_validate({key: value})
    except ValidationError as error:
        return [
            each["msg"] for each in error.errors() if key in (*each["loc"], each.get("ctx", {}).get("key"))
        ]
    return []


def unbounded(root):
    found = set()
    for group in groups_under(root):
        for key, field in group.model_fields.items():
            long, large = (fillings(field.annotation, each) for each in (TOO_LONG, TOO_LARGE))
            are_short = all("over the limit of" in "".join(faults(group, key, each)) for each in long)
            if not (are_short and all(faults(group, key, each) for each in large)):
                found.add(f"{group.__name__}.{key}")
    return found


def test_every_text_list_and_number_of_a_study_has_a_limit():
    assert len(groups_under(Study)) > 50
    assert unbounded(Study) - NO_SIZES == set()


def test_a_new_field_without_a_limit_is_found():
    class Careless(Parameters):
        names: tuple[str, ...] = ()
        draws: Whole = 1
        cube: tuple[tuple[tuple[str, ...], ...], ...] = ()

    class Shapeless(Parameters):
        anything: Any = None

    assert unbounded(Careless) == {"Careless.draws", "Careless.cube"}
    with pytest.raises(AssertionError, match="No limit is known"):
        unbounded(Shapeless)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("data.assets", names_of(5001), '"assets" has 5,001 entries, over the limit of 5,000.'),
        ("name", "x" * 201, "“Name of the study” has 201 characters, over the limit of 200."),
        ("mandate.caps", {"x" * 1001: 1}, "An entry of “Cap” has 1,001 characters, over the limit of 1,000."),
        ("plan.paths", 1_234_567, "“Simulated paths” must be at most 50,000, not 1,234,567."),
        (
            "tune.side",
            10**400,
            "“Values of each setting” must be at most 15, not a number of over 300 digits.",
        ),
    ],
    ids=["list", "text", "name", "count", "beyond a float"],
)
def test_a_refusal_names_the_field_its_size_and_the_limit(field, value, message):
    error = refusal(changed({"data": STOCKS}, {field: value}), InputError)
    assert (error.field, error.message) == (field, message)


def test_two_thousand_assets_over_five_thousand_days_are_allowed():
    names, days = names_of(2000), pd.bdate_range("2000-01-03", periods=5001)
    for origin in ({"tickers": names}, {"uploads": [f"{place:064x}" for place in range(2000)]}):
        mandate = {"caps": dict.fromkeys([*names, "Cash"], 0.1), "locked": names}
        assert len(load_study({"data": {**origin, "assets": names}, "mandate": mandate}).data.assets) == 2000
    halves = [
        pd.DataFrame(np.ones((5001, 1000), np.int8), days, each) for each in (names[:1000], names[1000:])
    ]
    assert panel.joined(halves, "data").shape == (5001, 2000)


@pytest.mark.parametrize(
    ("module", "limit", "most", "message"),
    [
        (files, "MOST_ASSETS", 3, "has 4 series, over the limit of 3"),
        (files, "MOST_CELLS", 50, "has 96 cells, over the limit of 50"),
        (files, "_MOST_MEGABYTES", 0, "has 1 MB, over the limit of 0"),
        (files, "LONGEST_TEXT", 0, "has 1 characters, over the limit of 0"),
        (panel, "MOST_CELLS", 100, "4 series on 48 dates has 192 cells, over the limit of 100"),
    ],
)
def test_files_are_limited_together(monkeypatch, module, limit, most, message):
    table = history(4, 48)
    parts = [uploaded(each)["uploads"][0] for each in (table.iloc[:24, :2], table.iloc[24:, 2:])]
    monkeypatch.setattr(module, limit, most)
    error = refusal({"data": {"uploads": parts}}, InputError)
    assert message in error.message
    assert error.field == "data.uploads"


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"paths": 50_000, "years": 50}, "stress.paths"),
        ({"shocks": dict.fromkeys(names_of(51), -0.1)}, "stress.shocks"),
    ],
)
def test_stress_refuses_its_sizes_before_it_solves(monkeypatch, settings, field):
    monkeypatch.setattr(Case, "solve", lambda *_: pytest.fail("It began to solve."))
    with pytest.raises(InputError, match=r"at most|over the limit") as caught:
        stress({**study_of(history()), "stress": settings})
    assert caught.value.field == field


def test_a_huge_stated_tree_is_refused_without_counting_each_node():
    scenarios = [{"name": str(place), "probability": 1 / 2000} for place in range(2000)]
    with pytest.raises(InputError, match="over a billion leaves"):
        optimize(
            {
                **study_of(history()),
                "model": {"kind": "scenario_tree", "stages": 200, "scenarios": scenarios},
            }
        )


def test_a_large_impossible_covariance_is_refused_without_being_mended():
    error = refusal(study_of(typed(np.zeros(201), 2 - np.eye(201))), InputError)
    assert "beyond ±1" in error.message
    assert error.fixes == ()


def test_long_lists_of_moves_and_scenarios_are_read_whole_or_refused():
    moves = ", ".join(f"{name} -10%" for name in names_of(2000))
    assert len(read_moves(moves)) == 2000
    with pytest.raises(InputError, match="over the limit of 100,000"):
        read_moves(moves * 5)
    with pytest.raises(InputError, match="over the limit of 5,000,000"):
        read_scenarios(f"Fall, 1%: {moves}\n".encode() * 250, "")
    with pytest.raises(InputError, match="2,001 scenarios"):
        read_scenarios(b"Fall, 1%: A -10%\n" * 2001, "")


def test_a_long_search_is_not_sent_to_yahoo(yahoo):
    with pytest.raises(InputError, match="101 characters"):
        search("x" * 101)
    assert yahoo.paths == []
