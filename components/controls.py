"""Controls built from the parameter classes: a new set, measure or model needs no code here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import isclose
from typing import Any, get_args, get_origin

import dash_mantine_components as dmc
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from engine.analysis.case import Case
from engine.data.market import Market
from engine.estimates.moments import Estimates
from engine.models.multi_period import MultiPeriod
from engine.parameters import Alternative, ByAsset, ByPair, Control, OneOf, Parameters, groups_in
from engine.validation import control_of, is_whole, kinds_in

from . import fields
from .asset_editor import Column, editor_button
from .edits import request
from .fields import Setting, option
from .messages import action_button
from .scenario_editor import scenario_button
from .state import Draft, changed, value_at


@dataclass(frozen=True)
class Form:
    """The controls of one group of parameters: either those in view, or those folded away."""

    group: type[Parameters]
    draft: Any
    path: str
    folded: bool
    market: Market | None
    estimates: Estimates | None

    @classmethod
    def over(
        cls, group: type[Parameters], draft: Draft, path: str, data: Case | None, folded: bool = False
    ) -> "Form":
        """For the group at `path` in the study."""
        context = (data.market, data.estimates) if data else (None, None)
        return cls(group, value_at(draft, path), path, folded, *context)

    def controls(self, *only: str, but: str = "") -> list[Any]:
        built: list[Any] = []
        for name, field in self.group.model_fields.items():
            if name not in ("kind", but) and (not only or name in only):
                built += [*self._alternatives(name), *self._controls(name, field)]
        return built if self.folded or only else [*built, *self.by_asset()]

    def by_asset(self, label: str = "Set by asset…") -> list[Any]:
        columns = self._columns()
        return [editor_button(self.group.label, self.path, columns, label)] if columns else []

    @property
    def _values(self) -> Mapping[str, Any]:
        return self.draft if isinstance(self.draft, Mapping) else {}

    def _at(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def _controls(self, name: str, field: FieldInfo) -> list[Any]:
        if self._is_set_aside(name) or control_of(field).hidden:
            return []
        setting = self._setting(name, field)
        if field.discriminator:
            return self._kind(setting, field)
        if setting.control.folded != self.folded:
            return []
        types = set(_types(field.annotation))
        if member := next(groups_in(field.annotation), None):
            return [scenario_button(setting) if setting.control.is_table else self._members(setting, member)]
        if dict in types:
            return self._named(setting, field, types)
        return [_plain_field(setting, types)]

    def _setting(self, name: str, field: FieldInfo) -> Setting:
        control = control_of(field)
        if implied := self._implied().get(name):
            control = replace(control, slider=implied.slider or control.slider, start=implied.start)
        value = self._values.get(name)
        if value is None:
            value = field.default if control.start is None else control.start
        return Setting(
            self._at(name), field.title or name, value, field.description, control, is_whole(field.annotation)
        )

    def _implied(self) -> dict[str, Control]:
        if self.estimates is None or self.group.implied is Parameters.implied:
            return {}
        try:
            return self.group.model_validate(self._values).implied(self.estimates)
        except ValidationError:
            return self.group().implied(self.estimates)

    def _kind(self, setting: Setting, field: FieldInfo) -> list[Any]:
        kinds = kinds_in(field)
        values = (
            setting.value.model_dump(mode="json") if isinstance(setting.value, Parameters) else setting.value
        )
        kind = str(values.get("kind")) if isinstance(values, Mapping) else ""
        inner = (
            replace(self, group=kinds[kind], draft=values, path=setting.path).controls()
            if kind in kinds
            else []
        )
        if self.folded or (len(kinds) == 1 and inner):
            return inner
        options = [_kind_option(setting.path, key, each) for key, each in kinds.items()]
        return [
            fields.select_field(setting, options, list(kinds).index(kind) if kind in kinds else None),
            *inner,
        ]

    def _chosen(self, one_of: OneOf) -> Alternative:
        return next(iter(one_of.given(self._values)), one_of.alternatives[0])

    def _is_set_aside(self, name: str) -> bool:
        one_of = self.group.one_of
        return bool(one_of and name in one_of.names and name != self._chosen(one_of).name)

    def _alternatives(self, name: str) -> list[Any]:
        """The choice among parameters that exclude each other, placed before the first of them."""
        one_of = self.group.one_of
        if self.folded or not one_of or name != one_of.names[0]:
            return []
        options, implied = [], self._implied()
        for each in one_of.alternatives:
            start = implied[each.name].start if each.name in implied else None
            start = start if isinstance(start, list) else each.start
            changes = {self._at(other): start if other == each.name else None for other in one_of.names}
            keeps = {self._at(each.name): each.keeps} if each.name and each.keeps else {}
            options.append(option(each.label, changes, keeps=keeps))
        setting = Setting(self._at("choice"), one_of.label)
        return [fields.segmented_field(setting, options, one_of.alternatives.index(self._chosen(one_of)))]

    def _columns(self, prefix: str = "") -> list[Column]:
        return [
            Column(self._at(name), f"{prefix}{field.title}", field.description or "")
            for name, field in self.group.model_fields.items()
            if ByAsset in (field.annotation, *get_args(field.annotation)) and not control_of(field).hidden
        ]

    def _members(self, setting: Setting, group: type[Parameters]) -> Any:
        """A list of groups, such as views: a row for each, and one grid for their figures."""
        members = setting.value if isinstance(setting.value, list) else []
        rows, columns, drawn = [], [], changed({}, {setting.path: members})
        for place, member in enumerate(members):
            form = replace(self, group=group, draft=member, path=f"{setting.path}.{place}")
            name, stand_in = form._values.get("name"), f"{group.label} {place + 1}"
            box = fields.text_input(Setting(form._at("name"), stand_in, name))
            remove = action_button(
                "Remove", {form.path: None}, drawn, variant="subtle", disabled=len(members) == 1
            )
            rows.append(dmc.Group([box, remove], gap=4))
            columns += form._columns(f"{name or stand_in}: ")
        add = action_button(f"Add a {group.label.lower()}", {f"{setting.path}.+": {}}, variant="subtle")
        return fields.framed(setting, *rows, editor_button(setting.label, None, columns), beside=add)

    def _named(self, setting: Setting, field: FieldInfo, types: set[Any]) -> list[Any]:
        """Values by asset are edited in a grid. One that may instead name a series gets a choice too."""
        if field.annotation in (ByAsset, ByPair) or str not in types or self.market is None:
            return []
        assets, value = self.market.assets, setting.value
        series = sorted(self.market.series, key=self.market.available.__contains__)
        equal = dict.fromkeys(assets, 1 / len(assets))
        entries = [
            (setting.control.empty or "", None),
            ("Equal weights", equal),
            *((name, name) for name in series),
        ]
        if value not in [each for _, each in entries]:
            entries.insert(1, (value if isinstance(value, str) else "Your weights, by asset", value))
        options = [option(label, {setting.path: each}) for label, each in entries]
        return [fields.select_field(setting, options, [each for _, each in entries].index(value))]


def _kind_option(path: str, kind: str, group: type[Parameters]) -> dict[str, str]:
    """A plan's example may be out of reach on these data, so the server finds its first settings."""
    if issubclass(group, MultiPeriod):
        return option(group.label, {}, edit=request("question", kind, path, recalls=True))
    return option(group.label, {path: starting(group)}, recall=True)


def starting(group: type[Parameters]) -> dict[str, Any]:
    """The settings with which a kind is taken up."""
    example = getattr(group, "example", None) or {"kind": group.model_fields["kind"].default}
    return with_kinds(example, group.model_validate(example))


def with_kinds(draft: Mapping[str, Any], group: Parameters) -> dict[str, Any]:
    """A control sets one key, so the group around it must already say what kind it is."""
    filled = dict(draft)
    for name, value in group:
        if isinstance(value, Parameters) and (kind := getattr(value, "kind", None)):
            given = draft.get(name)
            filled[name] = with_kinds(
                given if given and isinstance(given, Mapping) else {"kind": kind}, value
            )
        elif isinstance(value, Parameters) and isinstance(draft.get(name), Mapping):
            filled[name] = with_kinds(draft[name], value)
        elif isinstance(value, tuple) and value and all(hasattr(each, "kind") for each in value):
            filled[name] = [with_kinds(*pair) for pair in zip(draft[name], value, strict=True)]
    return filled


def _plain_field(setting: Setting, types: set[Any]) -> Any:
    if choices := setting.control.options:
        options = [option(label, {setting.path: key}) for key, label in choices.items()]
        chosen = next((place for place, key in enumerate(choices) if _is_same(key, setting.value)), None)
        return fields.segmented_field(setting, options, chosen)
    if setting.control.by_stage:
        return fields.staged_field(setting)
    if bool in types:
        return fields.switch_field(setting)
    if str in types:
        return fields.framed(setting, fields.text_input(setting))
    return fields.list_field(setting) if tuple in types else fields.number_field(setting)


def _is_same(key: Any, value: Any) -> bool:
    """A month may have been typed as 0.0833."""
    return bool(key == value or (type(key) is type(value) is float and isclose(key, value, rel_tol=0.005)))


def _types(annotation: Any) -> Iterator[Any]:
    """The outermost types that an annotation allows."""
    origin = get_origin(annotation)
    if origin in (dict, tuple, None):
        yield origin or annotation
    else:
        for argument in get_args(annotation):
            yield from (each for each in _types(argument) if isinstance(each, type))
