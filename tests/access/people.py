"""What users do in the dashboard, as calls of its callbacks."""

import json

PASSWORD = "a password for tests"


def save(visitor, study, name):
    """Returns the new study's id."""
    visitor.values |= {"study.data": study, "save-name.value": name, "saved-as.data": {}}
    found = visitor.call("save-outcome.data", {"save-confirm.n_clicks": 1})
    assert "save-outcome.data" in found, found
    return found["save-outcome.data"]["tie"]["origin"]["study_id"]


def listed(visitor):
    """The Studies page, as text."""
    visitor.values["saved-as.data"] = {}
    return json.dumps(visitor.call("studies-list.children", {"studies-chosen.data": {"study": None}}))


def act(visitor, action, study_id, version=None):
    """What the Studies page answers, as text."""
    request = {"action": action, "study": study_id, "version": version}
    return json.dumps(visitor.call("studies-outcome.children", {"studies-request.data": request}))


def share(visitor, study_id, *names):
    """Returns the error, if there is one."""
    visitor.values |= {"share-names.value": list(names), "shared-study.data": study_id}
    return visitor.call("share-dialog.opened", {"share-confirm.n_clicks": 1})["share-names.error"]
