"""What a browser sends besides the study, through the server's own address for callbacks."""

import json

import pytest

from app import create_app
from components.state import EXAMPLE
from components.tables import as_csv
from engine import InputError


def named(dependency):
    return f"{dependency['id']}.{dependency['property']}"


def answer(values):
    """Calls the callback that takes all of `values`, with `None` for whatever else it takes."""
    app = create_app()
    client = app.server.test_client()
    client.get("/_dash-dependencies")  # Dash lists its callbacks at the first request.
    output, found = next(
        (output, each)
        for output, each in app.callback_map.items()
        if "callback" in each and values.keys() <= set(map(named, each["inputs"] + each["state"]))
    )
    body = {
        key: [each | {"value": values.get(named(each))} for each in found[key]] for key in ("inputs", "state")
    }
    outputs = found["output"]
    outputs = [each.to_dict() for each in outputs] if isinstance(outputs, list) else outputs.to_dict()
    body |= {"output": output, "outputs": outputs}
    return json.dumps(client.post("/_dash-update-component", json=body).json)


def in_grid(name, study=EXAMPLE, **entry):
    entry = {"subject": None, "columns": [], "rows": [], "cells": [], "is_outdated": True} | entry
    return {"edit-request.data": {"name": name, "number": 1, "study": study, "arguments": [entry]}}


TYPED = {"assets": ["A"], "mean": [0.1], "covariance": [[0.1]], "observations": 9, "periods_per_year": 1}
ADDED = [{"place": f"new {each}", "column": None, "value": None} for each in range(500)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (in_grid("asset-editor-grid", subject={"columns": [{}] * 201}), "The grid has 201 columns"),
        (in_grid("sheet-grid", rows=[{}] * 20_001), "has 20,001 rows"),
        (in_grid("scenario-grid", cells=[{}] * 20_001), "has 20,001 cells"),
        (in_grid("typed-grid", {"data": {"moments": TYPED}}, cells=ADDED), "has 501 assets"),
        (
            {"study.data": EXAMPLE, "waiting-files.data": {"role": "uploads", "entries": [{}] * 5001}},
            "5,001 files",
        ),
        (
            {"pdf-wanted.data": {"study": EXAMPLE, "at": 1}, "tab.data": "x" * 1001},
            "of the job has",
        ),
    ],
)
def test_too_much_is_refused_by_name(values, message):
    assert message in answer(values)


def test_a_download_is_limited_by_its_cells_which_may_far_outnumber_the_bytes_sent():
    with pytest.raises(InputError, match="36,000,000 cells"):
        as_csv([{}] * 6000, [{}] * 6000)
