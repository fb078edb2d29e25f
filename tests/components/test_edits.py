"""The edits that the server works out, and what a page keeps while it waits."""

import json

import pandas as pd
import pytest

from app import create_app
from benchmarks.visitor import Visitor
from components.jobs.runner import Watcher
from components.messages import as_drawn
from components.sources.figures import Figures
from components.state import EXAMPLE
from engine.data.uploads import store_upload
from tests.data.tables import random_prices
from tests.engine.studies import changed, history, study_of


@pytest.fixture
def visitor():
    found = Visitor(create_app().server.test_client())
    found.values["tab.data"] = "a tab"
    return found


def edited(visitor, study, name, *arguments):
    request = {"name": name, "number": 1, "study": study, "arguments": arguments}
    reply = visitor.call("edit-reply.data", {"edit-request.data": request})["edit-reply.data"]
    return changed(study, reply["changes"] or {}), reply["grid"]


def in_grid(visitor, study, grid, subject, *batches):
    """Opens the grid, and enters each batch of (row, column, value)."""
    shown = {"rows": []}
    for batch in ((), *batches):
        cells = [dict(zip(("place", "column", "value"), each, strict=True)) for each in batch]
        entry = {"subject": subject, "columns": [], "rows": shown["rows"], "cells": cells}
        study, shown = edited(visitor, study, grid, entry | {"is_outdated": not batch})
    return study, shown


def bars(name, split=False):
    adjusted = random_prices(60, "A")["A"].round(2)
    close = adjusted.where(adjusted.index >= adjusted.index[30], 2 * adjusted) if split else adjusted + 1
    table = pd.DataFrame({"Close": close, "Adj Close": adjusted}).rename_axis("Date")
    return {"hash": store_upload(table.to_csv().encode()), "name": f"{name}.csv"}


@pytest.fixture
def files():
    others = random_prices(60, "BC").round(2).to_csv().encode()
    uploads = [
        bars("Split", split=True) | {"field": "Close"},
        {"hash": store_upload(others), "name": "more.csv"},
    ]
    repairs = [
        {"action": "scale", "asset": "Split", "end": "2021-02-12", "factor": 0.5},
        {"action": "keep", "asset": "B"},
    ]
    data = {"uploads": uploads, "assets": ["Split", "B"], "repairs": repairs}
    return {"data": data, "mandate": {"caps": {"Split": 0.7}}}


def read_as(visitor, study, **options):
    file = ["uploads", study["data"]["uploads"][0]["hash"], 0]
    return edited(visitor, study, "reading", {"options": options}, file, None)[0]


def test_a_repair_goes_with_the_figures_that_it_was_made_for(visitor, files):
    after = read_as(visitor, files, field="Adj Close")["data"]
    assert (after["repairs"], after["assets"]) == ([{"action": "keep", "asset": "B"}], ["Split", "B"])
    assert "Removed 1 repair of Split" in visitor.values["told.data"]["text"]
    as_fix = {"data.uploads": after["uploads"]}
    assert edited(visitor, files, "reread", as_fix)[0]["data"] == after


def test_a_file_s_currency_or_name_leaves_the_choices_made_of_its_assets(visitor, files):
    assert read_as(visitor, files, currency="EUR") == changed(files, {"data.uploads.0.currency": "EUR"})
    assert read_as(visitor, files, name="Whole.csv") == json.loads(
        json.dumps(files).replace("Split", "Whole")
    )
    after = edited(visitor, files, "reread", {"data.uploads.0": None})[0]["data"]
    assert (after["assets"], len(after["repairs"])) == (["B"], 1)


TYPED = {"data": {"moments": Figures.none().with_another().with_another().with_another().moments()}}


def test_all_that_is_said_of_a_typed_asset_follows_its_name(visitor):
    study = changed(TYPED, {"data.assets": ["Asset 1", "Asset 2"]}) | {
        "estimates": {
            "returns": {"Asset 1": 0.1},
            "views": [{"asset": "Asset 2", "over": "Asset 1", "earns": 0}],
        },
        "mandate": {
            "holdings": {"Asset 1": 0.5, "Fund": 0.5},
            "locked": ["Asset 1"],
            "matches": {"Fund": {"action": "proxy", "asset": "Asset 1"}},
            "groups": {"class": {"Asset 1": "Bonds"}},
        },
        "stress": {"shocks": {"Asset 1": -0.1}},
    }
    after = in_grid(visitor, study, "typed-grid", None, [("0", "name", "Gilts")])[0]
    expected = json.loads(json.dumps(study).replace("Asset 1", "Gilts"))
    assert after["data"].pop("moments")["assets"] == expected["data"].pop("moments")["assets"]
    assert after == expected


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([("0", "name", "Asset 2")], "a name of its own"),
        ([("0", "1", 0.2), ("1", "0", 0.3)], "two correlations, 0.2 and 0.3"),
        ([("0", "mean", 9), ("0", "0", 0.9)], "with itself is 1"),
        ([("0", "volatility", None)], "needs a number"),
        ([(each, "remove", None) for each in "012"], "The last asset"),
    ],
)
def test_typed_figures_that_cannot_be_are_refused_whole(visitor, cells, words):
    after, shown = in_grid(visitor, TYPED, "typed-grid", None, cells)
    assert (after, words in shown["refusal"], len(shown["rows"])) == (TYPED, True, 3)


def test_a_cell_typed_before_an_undo_is_drawn_still_reaches_its_own_asset(visitor):
    rows = in_grid(visitor, TYPED, "typed-grid", None, [("0", "remove", None)])[1]["rows"]
    cells = [{"place": rows[0]["place"], "column": "mean", "value": 33}]
    entry = {"subject": None, "columns": [], "rows": rows, "cells": cells, "is_outdated": True}
    assert Figures.of(edited(visitor, TYPED, "typed-grid", entry)[0]).mean == pytest.approx(
        [0.05, 0.33, 0.05]
    )


def test_a_holding_s_match_follows_its_name_and_a_chosen_asset_is_its_proxy(visitor):
    study = study_of(history(), {"holdings": {"A": 0.6, "Fund": 0.4}})
    batches = [("0", "name", "B")], [("1", "asset", "C")], [("2", "name", "Unfinished")]
    after, shown = in_grid(visitor, study, "sheet-grid", "holdings", *batches)
    matches = {"Fund": {"action": "proxy", "asset": "C"}}
    assert after["mandate"] == {"holdings": {"B": 0.6, "Fund": 0.4}, "matches": matches}
    cells = [(row["name"], row["action"], row["asset"]) for row in shown["rows"][:3]]
    assert cells == [("B", "Is the asset", "B"), ("Fund", "Has the proxy", "C"), ("Unfinished", None, None)]
    assert shown["unfinished"].startswith("No weight was given for Unfinished.")
    entry = {"subject": "holdings", "columns": [], "rows": shown["rows"], "cells": [], "is_outdated": True}
    refilled = edited(visitor, study, "sheet-grid", entry)[1]["rows"]
    assert [row["name"] for row in refilled] == ["A", "Fund", "Unfinished"]


def test_a_button_carries_the_lists_that_it_rewrites_but_no_group_of_settings():
    draft = {"data": {"repairs": [1], "uploads": [2]}, "model": {"kind": "x"}, "mandate": {"caps": {"A": 1}}}
    changes = {"data.repairs": [1, 3], "data.uploads.0": None, "model": {"kind": "y"}, "mandate.caps": None}
    drawn = {"data.repairs": [1], "data.uploads": [2], "mandate.caps": {"A": 1}}
    assert as_drawn(changes | {"data": {}, "data.start": "2020-01-01"}, draft) == drawn


@pytest.mark.parametrize(
    ("page", "changes", "looks"),
    [
        ("solve", {}, "results stale"),
        ("plan", {}, "results unanswered"),
        ("solve", {"data": {"sample": "us-industries"}}, "results unanswered"),
        ("solve", {"present.client": "Another"}, "results unanswered"),
    ],
)
def test_only_this_page_s_result_for_the_same_data_and_client_stands_in(visitor, page, changes, looks):
    visitor.values["last-good.data"] = {"page": page, "study": EXAMPLE}
    found = visitor.ask("solve", changed(EXAMPLE, changes | {"risk_free": "a lot"}))
    assert (found["solve-results.className"], "solve-shown.data" in found) == (
        looks,
        looks == "results stale",
    )


def test_tune_s_other_jobs_give_way_to_a_new_sweep(visitor):
    before = study_of(history(), ambiguity={"kind": "ellipsoid"})
    watcher = Watcher("stability", "a tab")
    watcher.follow("an earlier key", id)
    visitor.values["sweep-shown.data"] = before
    visitor.call("stability-cards.children", {"study.data": changed(before, {"model.ambiguity.delta": 2})})
    assert watcher.job() is None
