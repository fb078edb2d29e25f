"""Who may open a study: its owner, and those with whom it is shared. Only the owner may change it."""

from collections.abc import Collection

from sqlalchemy import ColumnElement, Connection, delete, select, update

from ..errors import InputError
from ..users import SOLE_USER, acting_user
from .database import add_once, transaction
from .schema import links, shares, studies

MOST_READERS = 200
NO_SUCH_STUDY = (
    "There is no such saved study here. One from another computer must be exported there and imported, "
    "and a colleague's opens only while it is shared with you."
)


class MissingError(InputError):
    """There is no such study or version, as far as this user may know."""


def is_visible() -> ColumnElement[bool]:
    """For a query of `studies`."""
    shared = select(shares).where(shares.c.study_id == studies.c.id, shares.c.name == acting_user()).exists()
    return (studies.c.owner == acting_user()) | (shared & studies.c.deleted_at.is_(None))


def require_own(connection: Connection, study_id: str) -> None:
    owner = connection.scalar(select(studies.c.owner).where(studies.c.id == study_id, is_visible()))
    if owner is None:
        raise MissingError(NO_SUCH_STUDY)
    if owner != acting_user():
        raise InputError(f"Only {owner} can change this study. Duplicate it to have your own.")


def readers(study_id: str) -> list[str]:
    with transaction() as connection:
        require_own(connection, study_id)
        return sorted(connection.scalars(select(shares.c.name).where(shares.c.study_id == study_id)))


def share(study_id: str, names: Collection[str]) -> None:
    """With these users and no others."""
    if len(names) > MOST_READERS:
        raise InputError(f"A study can be shared with up to {MOST_READERS} users, not {len(names):,}.")
    with transaction(writes=True) as connection:
        require_own(connection, study_id)
        connection.execute(delete(shares).where(shares.c.study_id == study_id))
        others = sorted({*names} - {acting_user(), SOLE_USER})
        add_once(connection, shares, [{"study_id": study_id, "name": name} for name in others])


def hand_over(giver: str, taker: str) -> int:
    """Studies and client links change owner. Returns how many studies did."""
    with transaction(writes=True) as connection:
        connection.execute(update(links).where(links.c.owner == giver).values(owner=taker))
        return connection.execute(
            update(studies).where(studies.c.owner == giver).values(owner=taker)
        ).rowcount
