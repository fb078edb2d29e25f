"""`ballast report`, and the call behind it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from cli import main
from engine import InputError, write_report
from engine.report.documents import Document
from tests.report.reading import pages_of, parts_of, picture, study_of


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.json").write_text(json.dumps(study_of(["A", "B"])))
    return "study.json"


def test_the_suffix_picks_the_format(study, capsys):
    assert main(["report", study, "-o", "out.PDF"]) == 0
    assert "Investmentproposal" in pages_of(Document(Path("out.PDF").read_bytes()))[0]
    assert "Warning: No portfolio value is given" in capsys.readouterr().err
    Path("logo.jpg").write_bytes(picture("JPEG"))
    assert main(["report", study, "-o", "out.xlsx", "--logo", "logo.jpg", "--json"]) == 0
    assert "xl/media/image1.png" in parts_of(Document(Path("out.xlsx").read_bytes()))
    assert json.loads(capsys.readouterr().out) == {
        "file": "out.xlsx",
        "warnings": write_report(study, "out.xlsx"),
    }


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-o", "out.docx"], "must end in .pdf or .xlsx"),
        (["-o", "nowhere/out.pdf"], "no folder nowhere"),
        (["-o", "out.pdf", "--logo", "none.png"], "none.png cannot be read"),
        (["-o", "out.pdf", "--logo", "study.json"], "not an image"),
    ],
)
def test_bad_input_writes_nothing(study, capsys, flags, words):
    assert main(["report", study, *flags]) == 2
    assert words in capsys.readouterr().err
    assert [each.name for each in Path().iterdir()] == [study]


def test_a_full_disk_leaves_the_earlier_report(study, monkeypatch):
    Path("out.pdf").write_text("earlier")

    def half(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(InputError, match="No space left"):
        write_report(study, "out.pdf")
    assert Path("out.pdf").read_text() == "earlier"
    assert {each.name for each in Path().iterdir()} == {study, "out.pdf"}


def test_importing_the_engine_loads_no_writer():
    code = "import sys, engine; print(*{'typst', 'matplotlib', 'xlsxwriter', 'PIL'} & {*sys.modules})"
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split() == []
