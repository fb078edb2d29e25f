"""The `optimize` and `frontier` commands: their tables, JSON and exit statuses."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cli
from engine import optimize
from engine.analysis.tune.tuner import PARTS
from tests.engine.studies import changed, history, study_of

FIGURES = {"weights", "objective", "expected_return", "volatility", "worst_return", "warnings"}


@pytest.fixture
def study():
    return study_of(history(), {"cash": True}, 0.02, ambiguity={"kind": "ellipsoid"}, max_risk=0.2)


@pytest.fixture
def run(tmp_path, capsys):
    def command(name, study, *options):
        (tmp_path / "study.json").write_text(json.dumps(study))
        return cli.main([name, str(tmp_path / "study.json"), *options]), *capsys.readouterr()

    return command


def rows(text):
    return {cells[0]: cells[1:] for cells in (re.split(r" {2,}", line) for line in text.splitlines())}


def test_optimize_prints_the_result_as_json(run, study):
    status, output, errors = run("optimize", study, "--json")
    printed = json.loads(output)
    assert (status, errors) == (0, "")
    assert printed.keys() >= FIGURES
    assert printed == optimize(study).to_dict()
    assert (printed["objective_label"], printed["horizon_years"]) == ("Worst-case 95% CVaR", 1)


def test_optimize_prints_the_weights_held_from_the_largest(run, study):
    status, output, _ = run("optimize", study)
    result, (weights, figures) = optimize(study), map(rows, output.split("\n\n"))
    held = result.weights[result.weights > 0].sort_values(ascending=False)
    assert status == 0
    assert list(weights.items())[1:] == [(name, [f"{weight:.2%}"]) for name, weight in held.items()]
    assert figures["Worst-case 95% CVaR over 1 year"] == ["20.00%"]
    assert figures["Worst-case return, a year"] == [f"{result.worst_return:.2%}"]
    assert figures["Expected return, a year"] == [f"{result.expected_return:.2%}"]
    assert figures["Volatility, a year"] == [f"{result.volatility:.2%}"]


def test_a_benchmark_and_costs_add_their_figures(run, study):
    mandate = {"benchmark": {"A": 0.5, "B": 0.5}, "holdings": {"A": 1}, "cost": 0.01}
    figures = rows(run("optimize", {**study, "mandate": mandate})[1])
    assert figures.keys() >= {
        "Worst-case return over the benchmark, a year",
        "Tracking error, a year",
        "Trading cost",
    }


def test_frontier_prints_rising_points_as_json(run, study):
    status, output, _ = run("frontier", study, "--json")
    points = json.loads(output)["points"]
    returns = [point["worst_return"] for point in points]
    assert (status, len(points)) == (0, 30)
    assert returns == sorted(returns)
    assert all(point.keys() >= FIGURES for point in points)


def test_frontier_prints_a_row_for_each_point(run, study):
    table = rows(run("frontier", study, "--points", "4")[1].split("\n\n")[1])
    assert list(table) == ["Point", "1", "2", "3", "4"]
    assert table["1"] == ["2.00%", "−2.00%", "2.00%", "0.00%", "1"]


def test_a_frontier_s_table_says_that_its_worst_return_is_over_the_benchmark(run, study):
    """Its expected return is not, and the two stand side by side."""
    output = run("frontier", changed(study, {"mandate.benchmark": "A"}), "--points", "2")[1]
    assert "over the benchmark" in output


@pytest.mark.parametrize("command", ["optimize", "frontier"])
def test_warnings_go_to_standard_error_or_into_the_json(run, study, command):
    study = changed(study, {"mandate.holdings": {"A": 0.5}})
    status, output, errors = run(command, study)
    assert (status, errors.count("Warning: The holdings add up to 50%"), "Warning" in output) == (0, 1, False)
    _, output, errors = run(command, study, "--json")
    assert (errors, "The holdings add up to 50%" in output) == ("", True)


@pytest.mark.parametrize("options", [[], ["--json"]])
@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"model.ambiguity.detla": 1}, 2, 'Did you mean "delta"? (model.ambiguity.detla)'),
        ({"data": {"files": ["absent.csv"]}}, 2, "absent.csv"),
        ({"mandate": {"max_weight": 0.1}}, 3, "set mandate.max_weight to 0.2"),
        ({"model.max_risk": None, "model.min_return": 5}, 3, "remove model.min_return"),
        ({"time_limit": 1e-9}, 4, "set time_limit to 60"),
    ],
)
@pytest.mark.usefixtures("home")
def test_a_failure_has_its_status_and_one_message(run, study, changes, status, words, options):
    given, output, errors = run("optimize", changed(study, changes), *options)
    assert (given, output, errors.count("Error: ")) == (status, "", 1)
    assert words in errors


def test_a_missing_study_and_too_few_points_are_bad_input(run, study, tmp_path, capsys):
    assert cli.main(["optimize", str(tmp_path / "absent.json")]) == 2
    assert "cannot be read" in capsys.readouterr().err
    assert run("frontier", study, "--points", "1")[0] == 2


@pytest.mark.parametrize(
    "arguments", [["optimise", "x"], ["optimize"], ["frontier", "x", "--points", "many"]]
)
def test_bad_arguments_are_bad_input(arguments):
    with pytest.raises(SystemExit) as caught:
        cli.main(arguments)
    assert caught.value.code == 2


def test_the_process_returns_the_status_even_in_a_legacy_code_page(study, tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(changed(study, {"model.max_risk": -1})))
    finished = subprocess.run(
        [sys.executable, Path(cli.__file__).with_name("ballast.py"), "optimize", tmp_path / "study.json"],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        check=False,
    )
    assert (finished.returncode, finished.stdout) == (3, b"")
    assert finished.stderr.decode().startswith("Error: A limit of −100% on 95% CVaR is out of reach at δ = 1")


def test_help_loads_no_numerical_library():
    script = "import sys, cli\ntry: cli.main(['--help'])\nfinally: print(*sys.modules)"
    said = subprocess.check_output([sys.executable, "-c", script], cwd=Path(cli.__file__).parent, text=True)
    assert "worker" in said
    assert not {"cvxpy", "clarabel", "scs", "highspy", "numpy", "dash"} & {*said.split()}
    assert tuple(PARTS) == cli._PARTS
