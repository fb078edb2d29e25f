"""The hull of several estimates: parts of the history, or analysts' views."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..arrays import Array, correlations, is_semidefinite
from ..errors import Fix, InputError
from ..estimates.moments import Estimates
from ..parameters import Alternative, ByAsset, ByPair, Control, OneOf, Parameters, Whole
from ..risk.measure import Loss
from ..wording import counted, percent
from .covariances import CovarianceHull
from .means import MeanHull
from .region import AmbiguitySet, Region

_USUAL_WINDOWS = 4
_SHORTEST_WINDOW = 3


class View(Parameters):
    """One analyst's annual figures. What a view leaves out is as estimated."""

    label = "View"

    name: str = Field("", title="Name")
    mean: Annotated[ByAsset, Control(percent=True)] = Field({}, title="Return")
    volatility: Annotated[ByAsset, Control(percent=True)] = Field({}, title="Volatility")
    correlation: ByPair = Field({}, title="Correlations")

    def moments(self, estimates: Estimates, field: str) -> tuple[Array, Array]:
        mean = estimates.overlay(estimates.mean, self.mean, f"{field}.mean")
        if not (self.volatility or self.correlation):
            return mean, estimates.covariance
        sizes = estimates.overlay(estimates.volatility, self.volatility, f"{field}.volatility")
        for asset in np.flatnonzero(sizes < 0):
            raise InputError(
                f"The volatility of {estimates.names[asset]} is negative.", f"{field}.volatility"
            )
        estimated = correlations(estimates.covariance)
        matrix = estimates.overlay_pairs(estimated, self.correlation, f"{field}.correlation")
        if (matrix.diagonal() != 1).any() or not is_semidefinite(matrix):
            message = "This view's correlations are impossible, taken with the estimated ones that it leaves."
            fix = Fix("Use the estimated correlations", {f"{field}.correlation": None})
            raise InputError(message, f"{field}.correlation", [fix])
        return mean, matrix * np.outer(sizes, sizes)


class Polytope(AmbiguitySet):
    """Any blend of the vertices' means, with any blend of their covariances."""

    label = "Which period or view is right"
    one_of = OneOf(
        "Rival estimates",
        (
            Alternative("From history", "windows", _USUAL_WINDOWS),
            Alternative("From views", "views", [{}, {}]),
        ),
    )
    kind: Literal["polytope"] = "polytope"
    windows: Annotated[Whole | None, Control(slider=(1, 12), start=_USUAL_WINDOWS, is_doubt=True)] = Field(
        None, ge=1, le=100, title="Parts of the history", description="Each part gives its own estimates."
    )
    views: tuple[View, ...] | None = Field(None, min_length=1, max_length=50, title="Views")

    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region:
        means, covariances = zip(*self.vertices(estimates), strict=True)
        distinct = {id(each): each for each in covariances}
        return Region.product(MeanHull(np.array(means)), CovarianceHull(tuple(distinct.values())))

    def vertices(self, estimates: Estimates) -> list[tuple[Array, Array]]:
        if self.views:
            field = "model.ambiguity.views"
            return [view.moments(estimates, f"{field}.{place}") for place, view in enumerate(self.views)]
        return [estimates.moments_of(part) for part in self._parts(estimates)]

    @property
    def names(self) -> list[str]:
        """Of the vertices, each its own."""
        if not self.views:
            return [f"Part {place + 1} of the history" for place in range(self.windows or _USUAL_WINDOWS)]
        given = [view.name for view in self.views]
        return [
            name if name and given.count(name) == 1 else f"{name or 'View'} {place + 1}"
            for place, name in enumerate(given)
        ]

    def _parts(self, estimates: Estimates) -> list[Array]:
        field, count = "model.ambiguity.windows", self.windows or _USUAL_WINDOWS
        if estimates.history is None:
            fix = Fix("Doubt all estimates instead", {"model.ambiguity": {"kind": "ellipsoid"}})
            raise InputError("Typed moments have no history to cut into parts. Give views.", field, [fix])
        estimates.refuse_weighting("Cutting the history into parts")
        if count > (most := estimates.observations // _SHORTEST_WINDOW):
            message = f"{counted(estimates.observations, 'return')} are too few to cut into {count} parts."
            raise InputError(message, field, [Fix(f"Use {counted(most, 'part')}", {field: most})])
        return np.array_split(estimates.history, count)

    @property
    def phrase(self) -> str:
        if self.views:
            return f"under the worst of {counted(len(self.views), 'view')}"
        return f"in the worst of {counted(self.windows or _USUAL_WINDOWS, 'part')} of the history"

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        returns = [float(mean @ estimates.equal_mix) for mean, _ in self.vertices(estimates)]
        span = f"an equal mix earns from {percent(min(returns))} to {percent(max(returns))} a year."
        years = estimates.observations / estimates.periods_per_year / len(returns)
        return {"windows": f"In parts of {years:.1f} years, {span}", "views": f"Across the views, {span}"}
