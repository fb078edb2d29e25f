"""What either support finds, before it is made a result."""

from dataclasses import dataclass, field
from typing import Any

from ...arrays import Array
from ...errors import Notice


@dataclass(frozen=True, eq=False)
class Answer:
    weights: Array
    objective: float
    growth: Array
    """Of each line over one stage, as expected."""
    details: dict[str, Any]
    """Fields of the plan."""
    notices: list[Notice] = field(default_factory=list)
    gap: float | None = None
    is_bound: bool = False
