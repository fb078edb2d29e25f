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

from ..grids import Cell, Row, amount, choice, fixed, in_decimals, in_percent, percentage, text, typed
from ..state import Changes, Draft, as_mapping, mapping_at, value_at
from .sheet import Sheet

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
        *([] if is_typed else [amount("price", "Price, for shares with none")]),
        typed(
            "locked",
            "Must not be sold",
            cellDataType="boolean",
            cellEditor="agCheckboxCellEditor",
            cellRenderer="agCheckboxCellRenderer",
            valueGetter={"function": "params.data.locked === true"},  # A blank would be drawn half ticked.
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


def _amended(rows: list[Row], cells: list[Cell]) -> list[Row]:
    """Another name is another holding, and an asset chosen for a holding that had none stands in for it."""
    entered = {(cell.place, cell.column) for cell in cells}
    for row in rows:
        if (row["place"], "name") in entered:
            row |= {key: None for key in ("action", "asset") if (row["place"], key) not in entered}
        has_asset = row.get("action") in [_ACTIONS[each] for each in _WITH_ASSET]
        if (row["place"], "asset") in entered and row.get("asset") and not has_asset:
            row["action"] = _ACTIONS["same" if row["asset"] == text(row, "name") else "proxy"]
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


def _unfinished(rows: list[Row]) -> str:
    """A row whose weight was cleared is meant to go, and still has its match."""
    bare = [text(row, "name") for row in rows if row.get("weight") is None and not row.get("action")]
    nameless = any(row.get("weight") is not None and not text(row, "name") for row in rows)
    names = listing(filter(None, bare), 4)
    told = [names and f"No weight was given for {names}.", "A weight has no name." if nameless else ""]
    return f"{' '.join(filter(None, told))} Such rows are left out of the holdings." if any(told) else ""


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
        "Upload a statement, or type or paste names and weights; clear a weight to remove its row. A holding "
        "with a proxy is "
        "modelled as that asset. A frozen one stays as it is, outside the portfolio."
    ),
    path=FIELD,
    columns=_columns,
    rows=_rows,
    changes=_changes,
    from_file=_from_file,
    grows=_is_typed,
    amended=_amended,
    unfinished=_unfinished,
    derived=("weight", "action", "asset"),
)
