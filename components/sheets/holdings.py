"""Today's holdings, each matched to an asset or given another fate."""

from contextlib import suppress
from math import isnan
from typing import Any

from pydantic import ValidationError

from engine import InputError
from engine.analysis.case import Case
from engine.data.entries import Upload
from engine.data.files import HOLDINGS, read_entry
from engine.data.holdings import adding, listed_holdings
from engine.data.market import CASH
from engine.data.matching import FIELD, Match, Position
from engine.data.uploads import store_upload
from engine.wording import listing

from ..state import Draft, value_at
from .sheet import (
    Changes,
    Row,
    Sheet,
    as_mapping,
    choice,
    fixed,
    in_decimals,
    in_percent,
    mapping_at,
    number,
    percentage,
    text,
    typed,
)

_ACTIONS = {"same": "Is the asset", "proxy": "Has the proxy", "freeze": "Freeze", "sell": "Sell"}
_ADD, _OPEN = "Add to the assets", "Choose…"
_WITH_ASSET = ("same", "proxy")


def _is_typed(draft: Draft) -> bool:
    return bool(value_at(draft, "mandate.holdings")) or not value_at(draft, HOLDINGS)


def _positions(draft: Draft, data: Case, matches: dict[str, Match]) -> tuple[Position, ...]:
    given = mapping_at(draft, "mandate.holdings")
    weights = {name: each if type(each) in (int, float) else 0.0 for name, each in given.items()}
    return listed_holdings(data.study.data, data.market.assets, weights, matches).positions


def _columns(draft: Draft, data: Case) -> list[Row]:
    is_typed, wide = _is_typed(draft), {"flex": 2, "minWidth": 130}
    waiting = {"cellClassRules": {"waiting": f"params.value === '{_OPEN}'"}}
    return [
        (typed("name", "Holding") if is_typed else fixed("name", "Holding")) | wide,
        percentage("weight", "Weight") if is_typed else fixed("weight", "Weight", "typedPercent"),
        choice("action", "What becomes of it", [*_ACTIONS.values(), _ADD]) | wide | waiting,
        choice("asset", "Asset", [*data.market.assets, CASH]) | wide,
        *[number("price", "Price, for shares with none")] * (not is_typed),
        typed(
            "locked",
            "Must not be sold",
            cellDataType="boolean",
            cellEditor="agCheckboxCellEditor",
            cellRenderer="agCheckboxCellRenderer",
        ),
    ]


def _rows(draft: Draft, data: Case) -> list[Row]:
    stated, matches = mapping_at(draft, FIELD), {}
    for name, each in stated.items():
        with suppress(ValidationError):
            matches[name] = Match.model_validate(each)
    locked, rows = value_at(draft, "mandate.locked") or (), []
    positions = _positions(draft, data, matches)
    is_weighed = not any(isnan(each.weight) for each in positions)
    for each in positions:
        own: Any = as_mapping(stated.get(each.name)) or vars(each)
        rows.append(
            {
                "name": each.name,
                "weight": in_percent(each.weight) if is_weighed else None,
                "action": _ACTIONS.get(str(own.get("action")), _OPEN),
                "asset": own.get("asset"),
                "price": own.get("price"),
                "locked": each.is_among(locked),
            }
        )
    return rows


def _changes(rows: list[Row], draft: Draft, data: Case) -> Changes:
    changes: Changes = {}
    rows = [row | {"name": text(row, "name")} for row in rows if text(row, "name")]
    if _is_typed(draft):
        rows = [row for row in rows if row.get("weight") is not None]
        if len({row["name"] for row in rows}) < len(rows):
            raise InputError("A holding is listed twice. Give it one row.")
        changes["mandate.holdings"] = {row["name"]: in_decimals(row["weight"]) for row in rows} or None
    after = {"mandate": {"holdings": changes.get("mandate.holdings")}}
    usual = {each.name: each.asset for each in _positions(after, data, {})}
    matches = {row["name"]: match for row in rows if (match := _match(row, usual.get(row["name"])))}
    locked = [row["name"] for row in rows if row.get("locked")]
    return changes | {FIELD: matches or None, "mandate.locked": locked or None} | _added(rows, usual, data)


def _match(row: Row, usual: str | None) -> dict[str, Any] | None:
    """`None` where its name says as much, or the user has yet to."""
    action = next((key for key, label in _ACTIONS.items() if label == row.get("action")), None)
    asset = text(row, "asset") or None
    if action is None or (action == "same" and usual and asset in (usual, None)):
        return None
    stated = {"action": action, "asset": asset if action in _WITH_ASSET else None, "price": row.get("price")}
    return {key: value for key, value in stated.items() if value is not None}


def _added(rows: list[Row], usual: dict[str, str | None], data: Case) -> Changes:
    names = [row["name"] for row in rows if row.get("action") == _ADD and not usual.get(row["name"])]
    if lacking := [name for name in names if not adding([name], data.study.data, data.market.assets)]:
        raise InputError(
            f"The data have no prices for {listing(lacking)}. Add them on Universe, or choose a proxy."
        )
    return {
        path: each
        for fix in adding(names, data.study.data, data.market.assets)
        for path, each in fix.changes.items()
    }


def _from_file(content: bytes, name: str, _: Draft, __: Case) -> Changes:
    entry = Upload(hash=store_upload(content), name=name[:255])
    try:
        is_list = read_entry(entry).holdings is not None
    except InputError as error:
        raise InputError(
            f"{error.message} Upload it on Universe, where each guess can be overridden."
        ) from None
    if not is_list:
        raise InputError("It is a history, not a list of holdings.")
    return {HOLDINGS: entry.model_dump(exclude_none=True)} | dict.fromkeys(
        ("mandate.holdings", "mandate.locked", FIELD, "trades.value")
    )


HOLDINGS_SHEET = Sheet(
    name="holdings",
    title="Today's holdings",
    about=(
        "Upload a statement, or type names and weights; clear a weight to remove its row. A holding "
        "with a proxy is "
        "modelled as that asset. A frozen one stays as it is, outside the portfolio."
    ),
    path=FIELD,
    columns=_columns,
    rows=_rows,
    changes=_changes,
    from_file=_from_file,
    grows=_is_typed,
)
