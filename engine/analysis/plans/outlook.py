"""What a simulation of plans gives."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...errors import Noted, Notice
from ..basis import IN_SAMPLE
from .courses import Course


@dataclass(frozen=True)
class Point:
    """One plan of the frontier."""

    name: str
    setting: str
    changes: dict[str, Any]
    """To the study's plan, to make it this one."""
    mean_wealth: float
    tail_loss: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Outlook(Noted):
    courses: dict[str, Course]
    """By name, the study's plan first."""
    frontier: tuple[Point, ...] = ()
    stage_years: float
    """The step of the paths, which plans with longer stages trade on only some of."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """What else the model is tried on."""
    is_comparison: bool = False
    """Whether the rivals are other models, and not the non-robust plan and a fixed mix."""
    notices: tuple[Notice, ...]
    basis: str = IN_SAMPLE
    """What the model's own figures rest on."""

    @property
    def own(self) -> Course:
        return next(iter(self.courses.values()))

    @property
    def steps_in_stage(self) -> int:
        """Of the study's own plan."""
        plan = self.own.result.plan
        return len(self.own.weights) // plan.stages if plan else 1

    @property
    def is_relative(self) -> bool:
        """Whether the plan is judged against a benchmark. The courses' `metrics` are absolute even so."""
        return self.own.beyond_benchmark is not None

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, without the paths."""
        return {
            "courses": {
                name: {
                    "result": each.result.to_dict(),
                    "weights": each.weights.to_dict("records"),
                    "metrics": each.metrics,
                }
                for name, each in self.courses.items()
            },
            "frontier": [vars(point) for point in self.frontier],
            "tables": {name: table.reset_index().to_dict("records") for name, table in self.tables.items()},
            "floor": self.own.floor,
            "stage_years": self.stage_years,
            "warnings": self.warnings,
        }
