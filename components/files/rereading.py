"""What becomes of the chosen assets and the repairs when files change, or are read another way."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from engine import BallastError
from engine.wording import counted, listing

from ..edits import server_edit, tell
from ..sources.renaming import renamed
from ..state import Changes, Draft, changed, list_at, value_at
from .listing import attempt, entries_of

Series = dict[str, pd.Series]


@server_edit("reread")
def with_consequences(draft: Draft, changes: Changes) -> Changes:
    """An excluded asset stays out, and a repair stays only with the figures for which it was made."""
    after = changed(draft, changes)
    if entries_of(after, "uploads") == entries_of(draft, "uploads"):
        return changes
    old, new = _series(draft), _series(after)
    names, follow = _new_names(old, new), {}
    with suppress(BallastError):  # A study that is not valid cannot be searched for names.
        follow = renamed(after, names) if names else {}
    repairs = _repairs(
        changed(after, follow), {names.get(name, name): each for name, each in old.items()}, new
    )
    return changes | follow | _assets(draft, old, new, names) | {"data.repairs": repairs or None}


def _series(draft: Draft) -> Series:
    contents = (attempt(entry, "uploads").content for entry in entries_of(draft, "uploads"))
    return {
        str(name): series.dropna().rename(each.kind)
        for each in contents
        if each
        for name, series in each.table.items()
    }


def _is_same(one: pd.Series, other: pd.Series | None) -> bool:
    return other is not None and one.name == other.name and one.equals(other)


def _new_names(old: Series, new: Series) -> dict[str, str]:
    """Of the series that have changed nothing else."""
    gone, come = ([name for name in one if name not in other] for one, other in ((old, new), (new, old)))
    return {was: now for was, now in zip(gone, come, strict=False) if _is_same(old[was], new[now])}


def _assets(draft: Draft, old: Series, new: Series, names: Mapping[str, str]) -> Changes:
    chosen = [str(each) for each in list_at(draft, "data.assets")]
    if not chosen or not new:
        return {}
    excluded = {names.get(name, name) for name in old if name not in chosen}
    # While a file could not be read, the list itself is all that tells what was left out.
    kept = [name for name in new if name not in excluded and (old or name in chosen)]
    return {"data.assets": kept if 0 < len(kept) < len(new) else None}


def _repairs(draft: Draft, old: Series, new: Series) -> list[Any]:
    def is_outdated(repair: Any) -> bool:
        name = str(value_at(repair, "asset"))
        return name in old and not _is_same(old[name], new.get(name))

    repairs = list_at(draft, "data.repairs")
    if gone := [str(value_at(each, "asset")) for each in repairs if is_outdated(each)]:
        count, assets = counted(len(gone), "repair"), listing(dict.fromkeys(gone), 4)
        tell(f"Removed {count} of {assets}, made for figures that are no longer in use. Undo goes back.")
    return [each for each in repairs if not is_outdated(each)]
