"""What is kept of a study. Later releases may add keys, so unknown ones are passed over."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

Settings = dict[str, Any]
"""A study as JSON values."""
LONGEST_NAME = 200


class Figures(BaseModel):
    """The weights and headline figures that a version gave. The names are those of a `Result`."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    weights: dict[str, float] = Field(min_length=1)
    objective: float
    objective_label: str
    objective_unit: str
    horizon_years: float
    expected_return: float
    volatility: float
    worst_return: float | None = None
    active_return: float | None = None
    tracking_error: float | None = None
    is_bound: bool = False


@dataclass(frozen=True)
class Version:
    study_id: str
    number: int
    name: str
    """The study's name now, whatever it was then."""
    latest: int
    """The number of the study's newest version."""
    is_deleted: bool
    saved_at: datetime
    note: str
    figures: Figures | None
    failure: str | None
    """Why it could not be solved. With neither this nor figures, it has yet to be."""
    shared_by: str | None = None
    """The owner, if that is another user."""
