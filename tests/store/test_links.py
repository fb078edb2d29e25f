"""Client links can be told apart, and the deletion of their study does not leave them unannounced."""

import json
import shutil

from plotly.io.json import to_json_plotly
from sqlalchemy import insert

from components.present.links import _row
from components.studies.actions import act
from engine.saving.versions import save
from engine.store import library, links, schema
from engine.store.database import database_path, transaction
from engine.users import SOLE_USER
from tests.store.studies import INDUSTRIES
from tests.store.test_files_and_formats import FORMATS


def text_of(part):
    return json.dumps(json.loads(to_json_plotly(part)), ensure_ascii=False)


def test_a_link_names_its_source_and_a_deletion_offers_to_revoke_it():
    study_id = save(INDUSTRIES | {"name": "Ours"}).version.study_id
    token = links.add_link("The client", {"a": 1}, links.Origin("USD 5", study_id, 1))
    loose, other = (links.add_link("The client", {"a": 1}) for _ in range(2))
    links.attach([links.hashed(loose)], study_id)
    rows = {each.ending: text_of(_row(each)) for each in links.own_links()}
    assert "USD 5" in rows[token[-4:]]
    assert "From version 1 of “Ours”" in rows[token[-4:]]
    assert "From unsaved changes to “Ours”" in rows[loose[-4:]]

    assert "2 client links made from it still open." in text_of(
        act({"action": "delete", "study": study_id}).message
    )
    assert "“Ours” is deleted, but this link still opens" in text_of(_row(links.links_of(study_id)[0]))
    act({"action": "revoke", "study": study_id})
    assert [links.presentation_at(each) for each in (token, loose, other)] == [None, None, {"a": 1}]


def test_a_database_with_no_record_of_origins_lists_its_links_and_takes_more():
    shutil.copy(FORMATS / "studies-1.sqlite", database_path())
    row = {"token_hash": links.hashed("old"), "owner": SOLE_USER, "title": "Industries, for a client"}
    with transaction(writes=True) as connection:
        connection.execute(insert(schema.links).values(**row, made_at=schema.now(), presentation='{"a": 1}'))
    before = database_path().read_bytes()
    (old,) = links.own_links()
    assert (old.study_name, old.is_orphaned, database_path().read_bytes()) == ("Industries", True, before)
    token = links.add_link("New", {"b": 2})
    assert [links.presentation_at(each) for each in ("old", token)] == [{"a": 1}, {"b": 2}]
    assert len(library.every_version()) == 3
