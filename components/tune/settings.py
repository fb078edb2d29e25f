"""The controls of Tune, which follow from the model's parameter classes."""

import json
from contextlib import suppress
from typing import Any

from dash import html

from engine import BallastError
from engine.analysis.case import Case
from engine.analysis.tune.dials import Dial, chosen_dials, dials_of
from engine.parameters import Control
from engine.tuning import Tune
from engine.walk_forward import WalkForward

from .. import fields
from ..controls import Form
from ..fields import Setting, option
from ..state import Draft, study_of, value_at


def _dials(draft: Draft, data: Case | None) -> tuple[list[Dial], list[Dial]]:
    """All that there are, and those chosen. The range is left out, so that a fault in it hides no control."""
    with suppress(BallastError):
        names = {key: value_at(draft, f"tune.{key}") for key in ("parameter", "second")}
        study = study_of(
            {"data": draft.get("data"), "model": draft.get("model") or {"kind": "worst_case"}, "tune": names}
        )
        if data:
            return dials_of(study.model, data.estimates), chosen_dials(
                study.model, data.estimates, study.tune
            )[0]
    return [], []


def sweep_controls(draft: Draft, data: Case | None) -> list[Any]:
    every, chosen = _dials(draft, data)
    if not chosen:
        return [html.P("This strategy has no setting to vary.", className="caption")]
    dial, paths = chosen[0], [each.path for each in every]
    options = [
        option(each.title, {"tune.parameter": each.path, "tune.low": None, "tune.high": None})
        for each in every
    ]
    ends = [
        Setting(
            f"tune.{key}",
            label,
            value_at(draft, f"tune.{key}"),
            control=Control(step=dial.step, percent=dial.is_percent, empty=dial.text(usual)),
        )
        for key, label, usual in (("low", "From", dial.low), ("high", "To", dial.high))
    ]
    # A range names its setting, or it would pass to whichever came first next.
    pinning: dict[str, Any] = {
        "data-also": json.dumps({"tune.parameter": dial.path}),
        "disable_n_clicks": True,
    }
    return [
        fields.select_field(Setting("tune.parameter", "Setting to vary"), options, paths.index(dial.path)),
        html.Div([fields.number_field(each) for each in ends], className="pair", **pinning),
    ]


def walk_controls(draft: Draft, data: Case | None) -> list[Any]:
    every, chosen = _dials(draft, data)
    others = [each for each in every if chosen and each.path not in (chosen[0].path, *chosen[0].excludes)]
    options = [
        option("None", {"tune.second": None}),
        *(option(each.title, {"tune.second": each.path}) for each in others),
    ]
    place = 1 + [each.path for each in others].index(chosen[1].path) if len(chosen) > 1 else 0
    return [
        fields.select_field(Setting("tune.second", "Second setting"), options, place),
        *Form.over(Tune, draft, "tune", data).controls("metric", "split"),
        *Form.over(WalkForward, draft, "backtest", data).controls("window_years", "rebalance"),
    ]


def rare_controls(draft: Draft, data: Case | None) -> list[Any]:
    return Form.over(Tune, draft, "tune", data).controls("points", "side", "resamples", "seed")
