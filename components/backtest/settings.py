"""The controls of a backtest: its schedule, and what the study's model is compared with."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import html

from engine import BallastError, Study
from engine.analysis.case import Case
from engine.mandate import Mandate
from engine.models.multi_period import MultiPeriod
from engine.validation import kinds_in
from engine.walk_forward import MOST_COMPARED, WalkForward

from .. import fields
from ..controls import Form, starting
from ..fields import Setting, option
from ..messages import action_button
from ..state import Draft, study_of, value_at

_COMPARE, _NON_ROBUST = "backtest.compare", "backtest.non_robust"
_USUAL = [{"kind": "equal_weight"}]


def _switch(draft: Draft, key: str, usual: bool) -> html.Div:
    field, given = WalkForward.model_fields[key], value_at(draft, f"backtest.{key}")
    return fields.switch_field(
        Setting(f"backtest.{key}", field.title or key, usual if given is None else given, field.description)
    )


def _has_holdings(draft: Draft) -> bool:
    return bool(value_at(draft, "mandate.holdings") or value_at(draft, "data.holdings"))


def schedule_controls(draft: Draft, data: Case | None) -> list[Any]:
    start = Setting("backtest.start", "From", value_at(draft, "backtest.start"), control=fields.DATE)
    carries = _has_holdings(draft) or value_at(draft, "mandate.max_turnover") is not None
    return [
        fields.framed(start, beside=html.Div(fields.text_input(start), className="date")),
        *Form.over(WalkForward, draft, "backtest", data).controls("window_years", "rebalance"),
        *Form.over(Mandate, draft, "mandate", data, folded=True).controls("cost"),
        _switch(draft, "carry_holdings", carries),
        *([_switch(draft, "follow_plan", False)] if _has_plan(draft) else []),
    ]


def _has_plan(draft: Draft) -> bool:
    with suppress(BallastError):
        study = study_of(draft)
        return any(isinstance(each, MultiPeriod) for each in (study.model, *(study.backtest.compare or ())))
    return bool(value_at(draft, "backtest.follow_plan"))


def comparison_controls(draft: Draft, data: Case | None) -> list[Any]:
    given = value_at(draft, _COMPARE)
    listed = given if isinstance(given, list) else _USUAL
    # While the list is left out, the non-robust portfolio is in. An edit of the list must not drop it.
    kept = (
        {f"{_NON_ROBUST}?": True, "backtest.held_now?": True, f"{_COMPARE}?": _USUAL} if given is None else {}
    )
    form = Form.over(Study, draft, "", data)
    return [
        *([_switch(draft, "non_robust", given is None)] if _is_robust(draft) else []),
        *[_switch(draft, "held_now", given is None)] * _has_holdings(draft),
        *(_compared(form, listed, place, kept) for place in range(len(listed))),
        *([_adding(draft, kept)] if len(listed) < MOST_COMPARED else []),
        _benchmark(draft, data),
    ]


def _is_robust(draft: Draft) -> bool:
    with suppress(BallastError):
        model = study_of(draft).model
        return model.non_robust() != model
    return True


def _compared(form: Form, listed: list[Any], place: int, kept: dict[str, Any]) -> html.Div:
    path, group = (
        f"{_COMPARE}.{place}",
        kinds_in(Study.model_fields["model"]).get(str(value_at(listed, f"{place}.kind"))),
    )
    remove = action_button(
        "Remove",
        {**kept, path: None},
        form.draft,
        variant="subtle",
        size="compact-xs",
    )
    inner = replace(form, group=group, draft=listed[place], path=path).controls() if group else []
    label = html.Strong(group.label if group else "Unknown strategy")
    # The newest is open, since it has just been added.
    body = html.Details([html.Summary(label), *inner], open=place == len(listed) - 1) if inner else label
    return html.Div(
        [body, remove, html.Div(id={"error": path}, className="field-error")], className="compared"
    )


def _adding(draft: Draft, kept: dict[str, Any]) -> html.Div:
    models: dict[str, Any] = {"Your strategy, at other settings": {"copy_of": "model"}}
    for kind, group in kinds_in(Study.model_fields["model"]).items():
        models |= {} if kind == value_at(draft, "model.kind") else {group.label: starting(group)}
    options = [option(label, {**kept, f"{_COMPARE}.+": model}) for label, model in models.items()]
    return fields.select_field(Setting(_COMPARE, "Add a strategy", control=fields.CHOOSE), options, None)


def _benchmark(draft: Draft, data: Case | None) -> html.Div:
    given = value_at(draft, "backtest.benchmark")
    if value_at(draft, "data.tickers"):
        setting = Setting("backtest.benchmark", "Benchmark ticker", given, control=fields.TICKER)
        return fields.framed(setting, beside=html.Div(fields.text_input(setting), className="date"))
    series = sorted(data.market.series, key=data.market.available.__contains__) if data else []
    values = list(dict.fromkeys([None, *series, *([str(given)] if given else [])]))
    unset = "The mandate's" if value_at(draft, "mandate.benchmark") else "None"
    options = [option(value or unset, {"backtest.benchmark": value}) for value in values]
    return fields.select_field(
        Setting("backtest.benchmark", "Benchmark series"),
        options,
        values.index(str(given) if given else None),
    )
