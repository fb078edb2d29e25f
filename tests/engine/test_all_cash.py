"""An answer that is all cash has one reason, for the manager and for the client, and a way out."""

import pytest

from components import strategy_summary, summary
from engine import optimize
from engine.analysis.review import review
from engine.errors import Rank
from engine.models.cash import cash_reason
from engine.report.story.telling import story_of
from tests.engine.studies import case_of, changed, history, study_of
from tests.report.reading import GREEK, proposal_of

DOUBT = {"kind": "ellipsoid", "delta": 20}
CASES = {
    "least risk": ({}, {}, "any asset would add risk"),
    "doubt": ({"ambiguity": DOUBT, "max_risk": 0.1}, {}, "no mix of these assets is sure to beat cash"),
    "doubt and no goal": ({"ambiguity": DOUBT}, {}, "no mix of these assets is sure to beat cash"),
    "limit": ({"risk": {"kind": "volatility"}, "max_risk": 0}, {}, "A risk limit of 0% leaves no room"),
    "target": ({"min_return": 0.02}, {}, "Cash alone meets the return target of 2%"),
    "markowitz": ({"kind": "markowitz", "min_return": 0.02}, {}, "Cash alone meets"),
    "historical": ({"kind": "historical_cvar", "min_return": 0.01}, {}, "Cash alone meets"),
    "floor on cash": ({"kind": "equal_weight"}, {"floors": {"Cash": 1}}, "The mandate leaves no room"),
    "caps": ({"kind": "min_variance"}, {"max_weight": 0}, "The mandate leaves no room"),
    "nested": ({"kind": "nested_spectral", "stages": 2}, {}, "no asset earns enough"),
    "steady": ({"kind": "dynamic_variance", "stages": 2}, {}, "Cash has no variance"),
    "floor": ({"kind": "downside", "stages": 2, "target": 1.02, "aversion": 3}, {}, "leaves nothing to risk"),
    "goal": ({"kind": "scenario_tree", "stages": 2, "target": 1.0}, {}, "With cash alone the goal is met"),
}


def study(name):
    model, mandate, _ = CASES[name]
    sections = {"sections": ["proposal", "outlook", "risks", "assumptions"], "years": 5}
    return study_of(history(3), {"cash": True, **mandate}, 0.03, **model) | {"present": sections}


@pytest.mark.parametrize("name", CASES)
def test_there_is_one_reason_and_its_first_way_out_invests(name):
    result = optimize(study(name))
    (reason,) = [each for each in result.notices if each.rank is Rank.HEADLINE]
    assert (result.weights["Cash"], CASES[name][2] in result.warnings[0]) == (pytest.approx(1), True)
    mended = optimize(changed(study(name), reason.fixes[0].changes))
    assert (cash_reason(mended.notices), mended.volatility > 0) == (None, True)


@pytest.mark.parametrize(("name", "words"), [("doubt", summary), ("markowitz", strategy_summary)])
def test_portfolio_gives_the_reason_in_its_headline_and_only_the_way_out_below(name, words):
    found = review(case := case_of(study(name)))
    assert CASES[name][2] in words.headline(case, found)
    assert [each[:21] for each in found.result.warnings] == ["To hold other assets,"]
    assert found.result.notices[0].fixes


@pytest.mark.parametrize("name", ["doubt", "target", "nested", "steady", "floor", "goal"])
def test_the_client_is_told_why_and_of_no_risk_that_cash_lacks(name):
    found = proposal_of(study(name))
    proposal, outlook, _, assumptions = story_of(found).sections
    assert proposal.lead == f"Keep 1,000,000 in cash. {found.cash_reason}"
    assert found.cash_reason.endswith(".")
    assert not GREEK.search(proposal.lead)
    assert outlook.lead == "If it goes on earning 3% a year, it is worth 1,160,000 after 5 years."
    assert "rate as known" in dict(assumptions.passages)["Caution"]
