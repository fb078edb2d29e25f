"""Every example in the manual is run on small data, or checked where running it would install or measure."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest
from PIL import Image

import cli
import engine
from tests.docs.manual import PAGES, ROOT, examples, text_of
from tests.engine.studies import history

SMALL = {
    "data": {
        "sample": "us-stocks",
        "assets": ["AAPL", "JNJ", "MSFT", "XOM"],
        "start": "2019-01-01",
        "frequency": "monthly",
    },
    "backtest": {"window_years": 2, "rebalance": "yearly"},
    "tune": {"points": 2, "side": 2, "resamples": 5},
    "stress": {"paths": 100},
    "plan": {"paths": 100},
}
ROBUST = {"model": {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid", "delta": 1}}}
STUDIES = {
    "plans.md": {"model": {"kind": "scenario_tree", "stages": 2, "branches": 2}},
    "tutorial.md": json.loads(examples("tutorial.md", "json")[0]),
}
"""What `study.json` is on a page that speaks of a particular one."""


def each_example(language, but=None):
    found = [
        pytest.param(page, code, id=f"{page.stem} {place}")
        for page in PAGES
        if page.name != but
        for place, code in enumerate(examples(page, language), start=1)
    ]
    return pytest.mark.parametrize(("page", "code"), found)


def write_study(path, study):
    engine.load_study(study)
    Path(path).write_text(json.dumps(study | SMALL))


@pytest.fixture
def folder(page, tmp_path, monkeypatch):
    """The working folder, with the files that the examples name."""
    monkeypatch.chdir(tmp_path)
    write_study("study.json", SMALL | STUDIES.get(page.name, ROBUST))
    Image.new("RGB", (60, 20)).save("logo.png")
    Path("export.xlsx").write_text(history().to_csv())  # The content decides how a file is read.
    return tmp_path


def commands_in(script):
    """A line each, except where a quotation runs on."""
    lines = re.findall(r"(?:'[^']*'|[^'\n])+", re.sub(r"\s#.*", "", script).replace("\\\n", " "))
    return [shlex.split(each) for line in lines for each in line.split(" && ")]


def run(words):
    match [Path(words[0]).name, *words[1:]]:
        case ["ballast", *arguments]:
            assert cli.main(arguments) == 0
            assert "-o" not in arguments or Path(arguments[arguments.index("-o") + 1]).stat().st_size
        case ["echo", study, ">", path]:
            write_study(path, json.loads(study))
        case ["python" | "python3", "-m", module, *arguments] if module != "venv":
            source = (ROOT / module / "command.py").read_text(encoding="utf-8")
            assert [each for each in arguments if each.startswith("--") and f'"{each}"' not in source] == []
        case ["pip", "install", "-r", requirements]:
            assert (ROOT / requirements).is_file()
        case other:
            assert other[:2] in (["pip", "install"], ["python3", "-m"]), f"Teach this test to check {words}."


def test_every_fenced_block_has_a_language_that_is_tested_or_is_plain_text():
    opening = [each for page in PAGES for each in re.findall(r"^ *```(.*)", text_of(page), re.MULTILINE)[::2]]
    assert set(opening) == {"json", "python", "sh", "text"}


@each_example("json")
def test_json_is_a_valid_study_or_part_of_one(page, code):
    given = engine.study.parse_json(code if code.startswith("{") else f"{{{code}}}")
    given = {"data": given} if page.name == "data.md" else given
    assert engine.load_study({"data": SMALL["data"]} | given).model_fields_set >= given.keys()


@each_example("sh")
def test_commands_succeed(folder, code):
    commands = commands_in(code)
    assert commands
    for words in commands:
        run(words)


@each_example("python", but="extending.md")
def test_python_runs(folder, code, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ballast.engine", engine)  # Or it would be loaded a second time.
    exec(code, {})
    assert capsys.readouterr().out or "print(" not in code
