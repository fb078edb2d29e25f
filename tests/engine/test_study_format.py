"""Reading, checking and writing a study."""

import json
import re
from pathlib import Path

import pytest

from engine import InputError, Study, load_study, optimize
from engine.parameters import groups_in
from tests.engine.catalogue import MANDATES, MEASURES, VARIANTS
from tests.engine.studies import STOCKS, changed, history, study_of

STORED = Path(__file__).with_name("study_version_1.json")
PLAIN = study_of(STOCKS, risk={"kind": "cvar"}, ambiguity={"kind": "ellipsoid"})


def complaint(study):
    with pytest.raises(InputError) as caught:
        load_study(study)
    return caught.value


def test_a_stored_version_1_study_keeps_its_meaning():
    result = optimize(STORED)
    mean, size = 0.5 * 0.003 + 0.25 * 0.008 + 0.25 * 0.001, (0.25 * 0.0001 + 0.0625 * 0.0016) ** 0.5
    assert result.weights.to_dict() == pytest.approx({"Bonds": 0.5, "Shares": 0.25, "Cash": 0.25})
    assert result.worst_return == pytest.approx(12 * (mean - size / 10))
    assert result.objective == pytest.approx(-9 * (mean - size / 10) + 3 * 3 * size + 0.002 * 0.25)


def test_what_is_left_out_has_its_usual_value():
    study = load_study({"data": STOCKS}).to_dict()
    assert (study["version"], study["risk_free"], study["time_limit"]) == (1, 0, 60)
    rules = {"min_weight": 0, "cash": False, "floors": {}, "caps": {}, "holdings": {}, "cost": 0}
    assert {key: value for key, value in study["mandate"].items() if key in rules or value} == rules
    assert study["model"] == {
        "kind": "worst_case",
        "ambiguity": {"kind": "none"},
        "risk": {"kind": "cvar", "level": 0.95},
        "tails": "any",
        "horizon_years": 1,
    }


@pytest.mark.parametrize(
    "changes",
    [
        *({"model.risk": each} for each in MEASURES.values()),
        *({"model.ambiguity": each} for each in VARIANTS.values()),
        *({"mandate": each} for each in MANDATES.values()),
        {"model.min_return": 0, "name": "Équilibré δ"},
        {"model.max_risk": 0},
    ],
)
def test_a_study_survives_json(changes):
    study = load_study(changed(PLAIN, changes))
    assert load_study(json.loads(json.dumps(study.to_dict(), allow_nan=False))) == study


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("version", 2, "Upgrade Ballast"),
        ("version", "1", "whole number 1"),
        ("version", True, "whole number 1"),
        ("riskfree", 0.02, 'Did you mean "risk_free"?'),
        ("mandate.max_wieght", 0.2, 'Did you mean "max_weight"?'),
        ("model.ambiguity.confidence", 0.9, "Known here: kind, delta, sizing, on."),
        ("model.ambiguity.kind", "elipsoid", 'Did you mean "ellipsoid"?'),
        ("model.kind", "magic", "worst_case"),
        ("model.risk", {"level": 0.9}, 'A "kind" is needed'),
        ("model.risk", "cvar", "curly brackets"),
        ("model.tails", "fat", "'any' or 'normal'"),
        ("model.risk.level", 95, "below 100%, not 9,500%"),
        ("model.risk.level", 1, "below 100%"),
        ("model.risk.level", "95%", "must be a number"),
        ("model.ambiguity.delta", -1, "at least 0, not −1"),
        ("model.ambiguity.delta", True, "must be a number"),
        ("model.ambiguity.delta", float("nan"), "finite number"),
        ("model.min_return", float("inf"), "finite number"),
        ("model.horizon_years", 0, "above 0"),
        ("risk_free", 2, "below 100%"),
        ("mandate", [], "curly brackets"),
        ("mandate.cash", "yes", "true or false"),
        ("mandate.cost", -0.01, "at least 0%"),
        ("mandate.holdings", ["AAPL"], "values by name"),
        ("mandate.caps.AAPL", "ten", "must be a number"),
        ("mandate.benchmark", ["AAPL"], "name of a series, or weights"),
        ("mandate.benchmark.AAPL", float("nan"), "finite number"),
        ("time_limit", 1e6, "at most 3,600"),
        ("name", 7, "must be text"),
        ("data", None, "is needed"),
    ],
)
def test_a_bad_value_is_named_with_its_place(path, value, words):
    error = complaint(changed(PLAIN, {path: value}))
    assert words in error.message
    assert (error.field, error.exit_status) == (path, 2)


@pytest.mark.parametrize(
    ("part", "settings", "words"),
    [
        ("model", {"kind": "worst_case", "min_return": 0, "max_risk": 0.2}, "not both"),
        ("model.ambiguity", {"kind": "correlation", "confidence": 0.9, "width": 0.1}, "not both"),
        ("model.ambiguity", {"kind": "polytope", "windows": 2, "views": [{}]}, "not both"),
        ("model.ambiguity", {"kind": "polytope", "views": []}, "at least 1"),
        ("model.ambiguity", {"kind": "polytope", "views": [{"means": {}}]}, 'Did you mean "mean"?'),
        ("model.ambiguity", {"kind": "budget", "budget": 1.5}, "whole number"),
        ("model.risk", {"kind": "var", "level": 0.05}, "at least 50%"),
        ("model.risk", {"kind": "power", "aversion": 0.5}, "at least 1"),
        ("model.risk", {"kind": "gini_shortfall", "loading": 0.6}, "at most 0.5"),
        ("model.risk", {"kind": "mixed_cvar", "levels": [0.9]}, "1 level and 2 weights"),
        ("model.risk", {"kind": "mixed_cvar", "levels": [0.9, 1]}, "below 100%"),
        ("model.risk", {"kind": "mixed_cvar", "weights": [0.5, 0.4]}, "add up to 90%"),
        ("model.risk", {"kind": "mixed_cvar", "weights": [1.5, -0.5]}, "negative"),
    ],
)
def test_settings_that_contradict_their_kind(part, settings, words):
    error = complaint(changed(PLAIN, {part: settings}))
    assert words in error.message
    assert error.field.startswith(f"{part}.")


def test_a_newer_version_is_named_before_its_unknown_keys():
    assert complaint({**PLAIN, "version": 2, "novelty": 1}).field == "version"


@pytest.mark.parametrize(
    "path",
    [
        "risk_free",
        "time_limit",
        "mandate.min_weight",
        "mandate.cost",
        "model.horizon_years",
        "model.risk.level",
    ],
)
@pytest.mark.parametrize("empty", ['""', "null"])
def test_a_cleared_field_is_offered_its_usual_value(path, empty):
    study = json.loads(json.dumps(changed(PLAIN, {path: "cleared"})).replace('"cleared"', empty))
    error = complaint(study)
    assert (error.field, "is empty" in error.message) == (path, True)
    assert load_study(changed(study, error.fixes[0].changes)) == load_study(PLAIN)


@pytest.mark.parametrize("path", ["mandate.max_weight", "model.min_return", "model.max_risk"])
def test_a_cleared_optional_field_can_be_done_without(path):
    study = changed(PLAIN, {path: ""})
    assert load_study(changed(study, complaint(study).fixes[0].changes)) == load_study(PLAIN)


@pytest.mark.parametrize(
    ("path", "typed"), [("model.risk.level", 99), ("mandate.max_weight", 25), ("risk_free", 3)]
)
def test_a_percentage_typed_as_a_number_is_offered_as_a_decimal(path, typed):
    assert complaint(changed(PLAIN, {path: typed})).fixes[0].changes == {path: typed / 100}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b'{"data": {"sample": "us-stocks"},}', "not valid JSON at line 1"),
        (b"", "not valid JSON"),
        (b'{"name": "\xe9"}', "Save it as UTF-8"),
        (b"[1, 2]", "The study must be a group of settings"),
        (b'{"risk_free": 0, "risk_free": 0.1}', '"risk_free" twice'),
    ],
)
def test_a_file_that_is_no_study(tmp_path, content, words):
    (tmp_path / "study.json").write_bytes(content)
    assert words in complaint(tmp_path / "study.json").message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_by_a_windows_editor(tmp_path, encoding):
    (tmp_path / "study.json").write_text(json.dumps(PLAIN), encoding=encoding)
    assert load_study(tmp_path / "study.json") == load_study(PLAIN)


def test_files_are_found_from_the_study_s_own_folder(tmp_path):
    history().to_csv(tmp_path / "returns.csv")
    (tmp_path / "study.json").write_text(json.dumps({"data": {"files": ["returns.csv"]}}))
    assert list(optimize(tmp_path / "study.json").weights.index) == list("ABCDE")


def keys_of(group):
    for key, field in group.model_fields.items():
        yield field.default if key == "kind" else key
        for inner in groups_in(field.annotation) if key != "data" else ():
            yield from keys_of(inner)


@pytest.fixture
def manual():
    return (Path(__file__).parents[2] / "docs" / "study.md").read_text(encoding="utf-8")


def test_the_manual_lists_every_key_and_kind():
    pages = "".join(
        each.read_text(encoding="utf-8") for each in (Path(__file__).parents[2] / "docs").rglob("*.md")
    )
    assert [key for key in keys_of(Study) if f"`{key}`" not in pages] == []


def test_the_manual_s_example_solves(manual):
    result = optimize(json.loads(re.search(r"```json\n(.*?)```", manual, re.DOTALL)[1]))
    assert result.objective == pytest.approx(0.25, abs=1e-6)
