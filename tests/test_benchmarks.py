"""The command that writes the table of benchmarks. Nothing here is timed."""

from math import nan

import pytest

from benchmarks import command
from benchmarks.harness import CannotRunError, race
from benchmarks.page import END, START
from benchmarks.rows import Row, ratio


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (Row("", 20, "×", at_least=20), ("20.0×", "≥ 20×", "met")),
        (Row("", 19.999, "×", at_least=20), ("20.0×", "≥ 20×", "missed")),
        (Row("", 2001.4, "MB", at_most=2000), ("2,001 MB", "≤ 2,000 MB", "missed")),
        (Row("", 0.01234, "s"), ("0.0123 s", "", "")),
        (Row("", 0.0, "", at_most=1e-5), ("0", "≤ 1e-05", "met")),
        (Row("", nan, "s", at_most=1), ("", "≤ 1 s", "failed")),
    ],
)
def test_a_row_is_judged_before_it_is_rounded(row, expected):
    assert (row.shown, row.target, row.verdict) == expected


def test_a_contestant_that_fails_quickly_does_not_win():
    row = ratio("", *race({"theirs": lambda: 1, "ours": lambda: 1 / 0}, 2).values(), at_least=1)
    assert (row.verdict, row.detail) == ("failed", "ZeroDivisionError: division by zero")


@pytest.fixture
def page(tmp_path):
    path = tmp_path / "page.md"
    path.write_text(f"Before\n{START}\n{END}\nAfter\n", encoding="utf-8")
    return path


@pytest.fixture
def run(page, monkeypatch):
    """The command, with the given outcome for each benchmark."""

    def run(returns, **outcomes):
        def measure(_, name, data):
            if isinstance(outcomes[name], Exception):
                raise outcomes[name]
            return outcomes[name]

        monkeypatch.setattr(command, "in_fresh_process", measure)
        return command.main([returns, "--page", str(page), "--only", *outcomes])

    monkeypatch.setattr(command, "use_one_thread", lambda: None)
    monkeypatch.setattr(command, "description", lambda data, _: f"with: {data.path}")
    return run


def test_only_the_named_rows_are_rewritten_and_each_keeps_its_setting(page, run):
    assert run("old.csv", memory=[Row("a | b", 1, "MB")], frontier=[Row("c", 2, "s")] * 2) == 0
    assert run("new.csv", frontier=[Row("d", 3, "×", at_least=4)]) == 1
    lines = list(filter(None, page.read_text(encoding="utf-8").splitlines()))
    assert [lines[0], *lines[4:]] == [
        "Before",
        "| `frontier` | d | 3.00× | ≥ 4× | **missed** |  |",
        r"| `memory` | a \| b | 1.00 MB |  |  |  |",
        "Measured on:",
        "- `frontier`: with: new.csv",
        "- `memory`: with: old.csv",
        END,
        "After",
    ]


def test_a_benchmark_that_cannot_run_keeps_its_rows(page, run, capsys):
    run("old.csv", frontier=[Row("c", 2, "s")])
    before = page.read_bytes()
    assert run("new.csv", frontier=CannotRunError("A rival is missing.")) == 2
    assert page.read_bytes() == before
    assert "A rival is missing." in capsys.readouterr().err


def test_a_page_without_markers_is_refused_before_any_run(page, run):
    page.write_text("Prose")
    with pytest.raises(SystemExit, match="needs a line"):
        run("old.csv", frontier=AssertionError())
