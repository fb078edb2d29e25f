"""Studies and their versions. A version's settings never change, and no row is ever removed."""

import json
import secrets
from collections.abc import Mapping
from datetime import UTC
from typing import Any

from sqlalchemy import Connection, insert, select, update

from ..errors import InputError
from ..users import acting_user
from .contents import add_contents, copy_contents
from .database import transaction
from .records import LONGEST_NAME, Figures, Settings, Version
from .schema import now, studies, versions
from .sharing import NO_SUCH_STUDY, MissingError, is_visible, require_own

_LISTED = select(
    studies.c.name,
    studies.c.latest,
    studies.c.deleted_at,
    studies.c.owner,
    *(each for each in versions.c if each.name != "settings"),
).join_from(studies, versions)


def every_version() -> list[Version]:
    """Of the studies that the acting user may open. Newest first, with those of deleted studies."""
    with transaction() as connection:
        newest_first = (versions.c.saved_at.desc(), versions.c.number.desc())
        rows = connection.execute(_LISTED.where(is_visible()).order_by(*newest_first))
        return [_version(row) for row in rows]


def find(study_id: str, number: int | None = None) -> tuple[Version, Settings]:
    """The newest version, unless `number` names another."""
    with transaction() as connection:
        version = _one(connection, study_id, number)
        return version, _settings(connection, version) | {"name": version.name}


def create(
    name: str,
    settings: Settings,
    contents: Mapping[str, bytes],
    note: str,
    figures: Figures | None = None,
) -> Version:
    with transaction(writes=True) as connection:
        study_id = _new_study(connection, name)
        add_contents(connection, study_id, contents)
        return _append(connection, study_id, _row(settings, note, figures))


def add_version(
    study_id: str, settings: Settings, contents: Mapping[str, bytes], note: str, name: str | None = None
) -> Version:
    """It goes after whatever others have saved meanwhile. A deleted study comes back."""
    with transaction(writes=True) as connection:
        _change(connection, study_id, deleted_at=None, **({"name": _tidy(name)} if name else {}))
        add_contents(connection, study_id, contents)
        return _append(connection, study_id, _row(settings, note))


def restore(study_id: str, number: int) -> Version:
    """The version again, as the newest."""
    with transaction(writes=True) as connection:
        version = _one(connection, study_id, number)
        return _append(connection, study_id, _copy(connection, version, f"Restored version {number}"))


def duplicate(study_id: str) -> Version:
    """A new study that starts from this one's newest version."""
    with transaction(writes=True) as connection:
        version, ending = _one(connection, study_id, None), " (copy)"
        row = _copy(connection, version, f"Copied from version {version.number} of “{version.name}”")
        copy_id = _new_study(connection, version.name[: LONGEST_NAME - len(ending)] + ending)
        copy_contents(connection, study_id, copy_id)
        return _append(connection, copy_id, row)


def rename(study_id: str, name: str) -> Version:
    return _changed(study_id, name=_tidy(name))


def delete(study_id: str) -> Version:
    return _changed(study_id, deleted_at=now())


def undelete(study_id: str) -> Version:
    return _changed(study_id, deleted_at=None)


def record(version: Version, figures: Figures | None, failure: str | None = None) -> Version:
    """What the version came to. Figures once kept are never replaced."""
    with transaction(writes=True) as connection:
        _one(connection, version.study_id, version.number)  # Raises unless the user may open it.
        change = update(versions).where(*_is(version), versions.c.figures.is_(None))
        connection.execute(change.values(figures=figures and figures.model_dump_json(), failure=failure))
        return _one(connection, version.study_id, version.number)


def _tidy(name: str) -> str:
    tidy = " ".join(name.replace("\0", " ").split())
    if not tidy:
        raise InputError("Give the study a name.", "name")
    if len(tidy) > LONGEST_NAME:
        raise InputError(f"A name has at most {LONGEST_NAME} characters, not {len(tidy):,}.", "name")
    return tidy


def _new_study(connection: Connection, name: str) -> str:
    study_id = secrets.token_hex(8)
    connection.execute(insert(studies).values(id=study_id, name=_tidy(name), latest=0, owner=acting_user()))
    return study_id


def _changed(study_id: str, **values: Any) -> Version:
    with transaction(writes=True) as connection:
        _change(connection, study_id, **values)
        return _one(connection, study_id, None)


def _change(connection: Connection, study_id: str, **values: Any) -> None:
    require_own(connection, study_id)
    connection.execute(update(studies).where(studies.c.id == study_id).values(values))


def _append(connection: Connection, study_id: str, row: dict[str, Any]) -> Version:
    # The update locks the study's row, so two writers never take the same number.
    _change(connection, study_id, latest=studies.c.latest + 1)
    number = connection.scalar(select(studies.c.latest).where(studies.c.id == study_id))
    connection.execute(insert(versions).values(study_id=study_id, number=number, saved_at=now(), **row))
    return _one(connection, study_id, number)


def _row(settings: Settings, note: str, figures: Figures | None = None) -> dict[str, Any]:
    text = json.dumps(settings, allow_nan=False)
    return {
        "settings": text,
        "note": note.replace("\0", " "),
        "figures": figures and figures.model_dump_json(),
    }


def _copy(connection: Connection, version: Version, note: str) -> dict[str, Any]:
    return _row(_settings(connection, version), note, version.figures) | {"failure": version.failure}


def _is(version: Version) -> tuple[Any, Any]:
    return versions.c.study_id == version.study_id, versions.c.number == version.number


def _settings(connection: Connection, version: Version) -> Settings:
    return dict(json.loads(connection.execute(select(versions.c.settings).where(*_is(version))).scalar_one()))


def _one(connection: Connection, study_id: str, number: int | None) -> Version:
    latest = connection.scalar(select(studies.c.latest).where(studies.c.id == study_id, is_visible()))
    if latest is None:
        raise MissingError(NO_SUCH_STUDY)
    if number is not None and not 1 <= number <= latest:
        raise MissingError(f"That study has no version {number}. Its newest is version {latest}.")
    chosen = _LISTED.where(studies.c.id == study_id, versions.c.number == (number or latest))
    return _version(connection.execute(chosen).one())


def _version(row: Any) -> Version:
    return Version(
        study_id=row.study_id,
        number=row.number,
        name=row.name,
        latest=row.latest,
        is_deleted=row.deleted_at is not None,
        saved_at=row.saved_at.replace(tzinfo=UTC),
        note=row.note,
        figures=Figures.model_validate_json(row.figures) if row.figures else None,
        failure=row.failure,
        shared_by=None if row.owner == acting_user() else row.owner,
    )
