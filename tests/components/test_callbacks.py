from collections import Counter

from app import create_app


def test_no_two_callbacks_share_a_name():
    """Dash names one with no output by its inputs alone, and silently keeps only the last."""
    listed = create_app().server.test_client().get("/_dash-dependencies").json
    names = Counter(each["output"] for each in listed if not each["clientside_function"])
    assert len(names) > 50
    assert [name for name, count in names.items() if count > 1] == []
