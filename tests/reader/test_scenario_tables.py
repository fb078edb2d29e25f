import io

import pandas as pd
import pytest

from engine import InputError
from engine.data.reader.scenarios import read_scenarios

WANTED = [
    {"name": "Récession", "probability": 0.2, "returns": {"US stocks": -0.25, "Bonds": 0.065}},
    {"name": "Growth", "probability": 0.8, "returns": {"US stocks": 0.12, "Bonds": 0.0}},
]
TABLE = "Scenario,Probability,US stocks,Bonds\nRécession,20%,-25%,6.5%\nGrowth,80%,12%,0\n"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Probability,US stocks,Scenario,Bonds,Notes\n20%,-25%,Récession,6.5%,as in 2008\n80%,12%,Growth,0,\n",
        "Our views\n\n" + TABLE.replace(",", "\t") + "\nSource: the committee\n",
        "Name;Prob.;US stocks;Bonds\nRécession;0,2;-0,25;0,065\nGrowth;0,8;0,12;0\n",
        "Name,Chance,US stocks,Bonds\nRécession,20,-25,6.5\nGrowth,80,12,0\n",
        "Name,Probability (%),US stocks %,Bonds (%)\nRécession,20,(25),6.5\nGrowth,80,+12,0\n",
        ",Récession,Growth\nProbability,20%,80%\nUS stocks,−25%,12%\nBonds,6.5%,0%\n",
        "Récession, 20%: US stocks −25%, Bonds +6.5%\n\nGrowth, 80%: US stocks +12%, Bonds 0%.",
        "Récession; 20 %: US stocks: -25 %; Bonds: 6,5 %\nGrowth; 80 %: US stocks: 12 %; Bonds: 0",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_form_gives_the_same_scenarios(text, encoding):
    assert read_scenarios(text.replace("\n", "\r\n").encode(encoding), "views.csv") == WANTED


def test_a_workbook_with_followers_and_gaps():
    rows = [["Bust", 0.2, None, -0.25], ["Boom", 0.8, None, None], ["Rebound", 1, "Bust", 0.3]]
    pd.DataFrame(rows, columns=["Scenario", "Probability", "Only after", "P"]).to_excel(
        file := io.BytesIO(), index=False
    )
    assert read_scenarios(file.getvalue(), "views.xlsx") == [
        {"name": "Bust", "probability": 0.2, "returns": {"P": -0.25}},
        {"name": "Boom", "probability": 0.8, "returns": {}},
        {"name": "Rebound", "probability": 1, "after": "Bust", "returns": {"P": 0.3}},
    ]


def test_a_number_may_be_part_of_an_assets_name():
    found = read_scenarios(b"Bust, 100%: S&P 500 -25%, 7203.T +3%", "")
    assert found[0]["returns"] == {"S&P 500": -0.25, "7203.T": 0.03}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("Date,A\n2020-01-01,1\n", "No scenarios"),
        ("Name,Probability,A\n", "no scenario"),
        ("Name,Probability,A\nBust,0.2,0.75\nBoom,0.8,1.12\n", "growth factor"),
        ("Name,Probability,A\nBust,20,-0.5\nBoom,80,0.8\n", "percent sign"),
        ("Name,Probability,A\nBust,20%,-25%\nBoom,80%,12\n", "percent sign"),
        ("Name,Probability,A\nBust,20%,falls\nBoom,80%,12%\n", 'Line 2 has "falls" under A'),
        ("Name,Probability,A\nBust,20%,1%\nBoom,likely,falls\n", 'Line 3 has "falls" under A'),
        ("Name,Probability,A,A\nBust,100%,1%,2%\n", '"A" twice'),
        ("Name,Probability,A\n,100%,1%\n", "no name"),
        ("Bust, 20%: A -25%\nBoom: A 5%", "Line 2 does not begin"),
        ("Bust, 20%: A falls", 'has "A falls"'),
    ],
)
def test_what_is_unclear_is_refused_by_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        read_scenarios(text.encode(), "views.csv")
