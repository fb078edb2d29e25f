from engine import load_study
from engine.saving.differences import differences
from tests.store.studies import INDUSTRIES


def told(**changes):
    return [each.text for each in differences(load_study(INDUSTRIES), load_study(INDUSTRIES | changes))]


def test_a_name_or_a_usual_value_is_no_difference():
    assert told(name="Other", risk_free=0, mandate={"cash": False}) == []


def test_settings_are_told_in_the_words_and_units_of_their_controls():
    data = INDUSTRIES["data"] | {"assets": ["NoDur", "Enrgy", "Utils"], "start": "2006-02-01"}
    assert told(data=data, mandate={"max_weight": 0.5, "cash": True, "caps": {"<b>x</b>": 0.1}}) == [
        "Assets: 3 in all, with Hlth → 3 in all, with Utils",
        "From: 1 Jan 2005 → 1 Feb 2006",
        "Largest weight: No cap → 50%",
        "May hold cash: No → Yes",
        "Cap, <b>x</b>: Not set → 10%",
    ]


def test_another_kind_is_named_with_the_settings_that_go():
    found = told(model={"kind": "worst_case"}, backtest={"compare": [{"kind": "equal_weight"}]})
    assert found[0].startswith("What you doubt: All estimates (ellipsoid) → ")
    assert "Doubt in the estimates (δ): 1 → Does not apply" in found
    assert found[-1] == "Compare with: Not set → Equal weight"
