import json

import pytest

from engine import InputError, load_study
from engine.data.reader.groupings import read_groupings

BY_ASSET = {"groups": {"sector": {"A": "Tech", "NA": "Energy"}}, "caps": {"A": 0.125}, "floors": {"NA": 0.05}}


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Sector,Min,Max\nA,Tech,,12.5%\nNA,Energy,5%,-",
        (
            "Limits for 2026\n\nName;Symbol;GICS sector;Max (%);Min "
            "(%)\nAlpha;A;Tech;12,5;\nBank;NA;Energy;n/a;5\nSource: us"
        ),
        "asset\tsector\tfloor\tcap\nA\tTech\t\t0.125\nNA\tEnergy\t5E-02\t\nTotal\t\t0.05\t0.125",
        "Asset,Sector,Min,Max\nA,Tech,,12.5\nNA,Energy,5,",
    ],
)
def test_assets_are_read_with_their_groups_and_limits(text):
    assert read_groupings(text.encode("utf-16"), "limits.csv") == BY_ASSET


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Asset,Max\nA,1\nB,2", "percentage or a decimal"),
        ("Asset,Max\nA,#REF!", '"#REF!"'),
        ("Asset,Sector\nA,Tech\nA,Energy", "twice"),
        ("Sector,Region,Max\nTech,Asia,5%", "one group"),
        ("Date,A\n2020-01-01,5", "No groups or limits"),
    ],
)
def test_what_is_unclear_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_groupings(text.encode(), "limits.csv")


def test_a_study_file_may_name_a_table_of_group_limits(tmp_path):
    (tmp_path / "limits.csv").write_text("Sector,Max\nTechnology,30%")
    study = {"data": {"sample": "us-stocks"}, "mandate": {"groups": "limits.csv"}}
    (tmp_path / "study.json").write_text(json.dumps(study))
    assert load_study(tmp_path / "study.json").mandate.group_caps == {"sector": {"Technology": 0.3}}
