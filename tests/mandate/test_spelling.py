"""A name in another case, or with stray spaces, is matched, or its first way out spells it rightly."""

import pytest

from engine import InputError, optimize, stress
from tests.engine.studies import changed, history, refusal, study_of

HELD = {"A": 0.5, "B": 0.5}
SETTINGS = {
    "caps": lambda name: {"mandate.caps": {name: 0.1, "B": 0.6}},
    "floors": lambda name: {"mandate.floors": {name: 0.9}},
    "benchmark": lambda name: {"mandate.benchmark": {name: 0.5, "B": 0.5}},
    "benchmark series": lambda name: {"mandate.benchmark": name},
    "locked": lambda name: {"mandate.holdings": HELD, "mandate.locked": [name, "B"]},
    "proxy": lambda name: {
        "mandate.holdings": {"Old": 1},
        "mandate.matches": {"Old": {"action": "proxy", "asset": name}},
    },
    "mix": lambda name: {"model": {"kind": "fixed_mix", "weights": {name: 1}}},
    "own returns": lambda name: {"estimates.returns": {name: 0.3}},
    "view": lambda name: {"estimates.views": [{"asset": name, "earns": 0.3}]},
}


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_first_way_out_spells_the_name_as_the_data_do(setting):
    wrong, right = (changed(study_of(history(3)), SETTINGS[setting](name)) for name in ("a", "A"))
    fix = refusal(wrong, InputError).fixes[0]
    assert (fix.label, changed(wrong, fix.changes)) == ("Use A", right)


def test_a_holding_with_stray_spaces_is_matched():
    study = study_of(history(3), {"holdings": {" A ": 0.7, "b": 0.3}}, kind="fixed_mix")
    assert optimize(study).weights.tolist() == pytest.approx([0.7, 0.3, 0])


def test_a_shock_is_matched():
    study = study_of(history(2), kind="equal_weight") | {"stress": {"paths": 100, "shocks": {"a": -0.3}}}
    assert stress(study).shock.direct_losses.iloc[0] == pytest.approx(0.15)
