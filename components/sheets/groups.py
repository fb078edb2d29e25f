"""The group of each asset, and the limits of each group."""

from typing import Any

from engine import InputError
from engine.analysis.case import Case
from engine.data.listings import same_listings, same_names
from engine.data.market import CASH
from engine.data.origins import groups_of
from engine.mandate.settings import SCHEMES
from engine.wording import listing

from ..grids import Row, fixed, in_decimals, in_percent, percentage, text, typed
from ..state import Changes, Draft, as_mapping, mapping_at
from .sheet import Sheet

_SIDES = ("floors", "caps")
_FILE = (
    "A file has the columns Asset, Class, Sector, Region, Min and Max, or some of them; with no Asset, "
    "Min and Max are a group's."
)


def _groups(draft: Draft, data: Case) -> dict[str, dict[str, Any]]:
    usual = groups_of(data.study.data)
    return {each: {**usual.get(each, {}), **mapping_at(draft, f"mandate.groups.{each}")} for each in SCHEMES}


def _asset_rows(draft: Draft, data: Case) -> list[Row]:
    groups = _groups(draft, data)
    return [
        {"name": name, **{each: groups[each].get(name) for each in SCHEMES}} for name in data.market.assets
    ]


def _asset_changes(rows: list[Row], draft: Draft, data: Case) -> Changes:
    """What the sample says anyway is left out, and what is said of other assets is kept."""
    usual, found = groups_of(data.study.data), {}
    for scheme in SCHEMES:
        given = {
            **mapping_at(draft, f"mandate.groups.{scheme}"),
            **{row["name"]: text(row, scheme) for row in rows},
        }
        if own := {
            name: each for name, each in given.items() if each and each != usual.get(scheme, {}).get(name)
        }:
            found[scheme] = own
    return {"mandate.groups": found or None}


def _limit_rows(draft: Draft, data: Case) -> list[Row]:
    """With any other group that has a limit, so that it can be cleared."""
    rows = []
    for scheme, labels in _groups(draft, data).items():
        limits = {side: mapping_at(draft, f"mandate.group_{side}.{scheme}") for side in _SIDES}
        used = sorted({str(labels[name]) for name in data.market.assets if name in labels})
        for group in dict.fromkeys([*used, *limits["floors"], *limits["caps"]]):
            members = listing((name for name in data.market.assets if labels.get(name) == group), 6)
            stated = {side: in_percent(limits[side].get(group)) for side in _SIDES}
            rows.append({"by": scheme.capitalize(), "name": group, "members": members or "None", **stated})
    return rows


def _limit_changes(rows: list[Row], _: Draft, __: Case) -> Changes:
    found: dict[str, dict[str, dict[str, Any]]] = {side: {} for side in _SIDES}
    for row in rows:
        for side in (each for each in _SIDES if row.get(each) is not None):
            found[side].setdefault(row["by"].lower(), {})[row["name"]] = in_decimals(row[side])
    return {f"mandate.group_{side}": each or None for side, each in found.items()}


def _from_file(content: bytes, name: str, draft: Draft, data: Case) -> Changes:
    """It adds to what is set. A firm's whole list of groups will do, but a limit must find its asset."""
    from engine.data.reader.groupings import read_groupings  # The reader is slow to load, and seldom needed.

    found, assets = read_groupings(content, name), (*data.market.assets, CASH)
    bounded = [each for side in _SIDES for each in found.get(side, {})]
    names = [*bounded, *(each for labels in found.get("groups", {}).values() for each in labels)]
    spelt = same_names(names, data.market.assets)
    spelt |= same_listings([each for each in names if spelt[each] not in assets], data.market.assets, False)
    strangers = [each for each in dict.fromkeys(bounded or names) if spelt[each] not in assets]
    if strangers and (bounded or len(strangers) == len({*names})):
        raise InputError(f"The assets do not include {listing(strangers, 4)}.")
    changes: Changes = {}
    for key, given in found.items():
        parts = {key: given} if key in _SIDES else {f"{key}.{scheme}": each for scheme, each in given.items()}
        for path, values in parts.items():
            if not key.startswith("group_"):
                values = {spelt[each]: value for each, value in values.items() if spelt[each] in assets}  # noqa: PLW2901
            changes[f"mandate.{path}"] = {**mapping_at(draft, f"mandate.{path}"), **as_mapping(values)}
    return changes


GROUPS = Sheet(
    name="groups",
    title="Groups",
    about=f"Type each asset's groups. A sample comes with its own. {_FILE}",
    path="mandate.groups",
    columns=lambda *_: [fixed("name", "Asset"), *(typed(each, each.capitalize()) for each in SCHEMES)],
    rows=_asset_rows,
    changes=_asset_changes,
    derived=SCHEMES,
    from_file=_from_file,
)
GROUP_LIMITS = Sheet(
    name="group-limits",
    title="Limits by group",
    about=f"Type percentages of the whole portfolio. Groups are listed once assets have them. {_FILE}",
    path="mandate.group_caps",
    columns=lambda *_: [
        fixed("by", "By", flex=0, width=90),
        fixed("name", "Group", flex=2),
        fixed("members", "Assets", flex=3),
        percentage("floors", "Floor"),
        percentage("caps", "Cap"),
    ],
    rows=_limit_rows,
    changes=_limit_changes,
    from_file=_from_file,
)
