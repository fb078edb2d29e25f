"""Views on returns, blended with a prior as Black and Litterman do."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..arrays import Array
from ..data.listings import respelling_one
from ..errors import Fix, InputError, suggest
from ..parameters import Control, Number, Parameters, problem
from ..wording import points, stated_percent
from .moments import Estimates

FIELD = "estimates.views"


class Opinion(Parameters):
    """An asset earns so much a year, or so much more than another."""

    label = "View"

    asset: str = Field(title="Asset")
    over: str | None = Field(None, title="Over")
    earns: Annotated[Number, Control(percent=True)] = Field(ge=-10, le=10, title="Return of the view")
    confidence: Annotated[Number, Control(percent=True)] = Field(
        0.5, ge=0, le=1, title="Confidence in the view"
    )

    @model_validator(mode="after")
    def _check_pair(self) -> Self:
        if self.over == self.asset:
            raise problem(f"A view cannot set {self.asset} against itself.", "over")
        return self

    @property
    def sentence(self) -> str:
        claim = f"earns {stated_percent(self.earns)} a year"
        if self.over:
            claim = (
                f"earns {points(self.earns)} a year {'more' if self.earns >= 0 else 'less'} than {self.over}"
            )
        return f"{self.asset} {claim}, with {stated_percent(self.confidence)} confidence"


def blended(prior: Estimates, views: Sequence[Opinion]) -> Array:
    """Alone, a view moves its own return from the prior by the share `confidence`: Idzorek's scale."""
    picks = np.zeros((len(views), len(prior.names)))
    for place, view in enumerate(views):
        for name, sign in ((view.asset, 1), *[(view.over, -1)] * (view.over is not None)):
            if name not in prior.names:
                message = (
                    f'A view is about "{name}", which is not among the '
                    f"assets.{suggest(str(name), prior.names)}"
                )
                key = f"{FIELD}.{place}.{'asset' if sign > 0 else 'over'}"
                fixes = [
                    *respelling_one(str(name), prior.names, key),
                    Fix("Remove that view", {f"{FIELD}.{place}": None}),
                ]
                raise InputError(message, FIELD, fixes)
            picks[place, prior.names.index(name)] = sign
    sure = np.array([each.confidence for each in views])
    picks, stated = picks[sure > 0], np.array([each.earns for each in views])[sure > 0]
    among, gaps = picks @ prior.covariance @ picks.T, stated - picks @ prior.mean
    system = among + np.diag(among.diagonal() * (1 / sure[sure > 0] - 1))
    pulls = np.linalg.lstsq(system, gaps)[0]
    if not np.allclose(system @ pulls, gaps, atol=1e-8):
        message = (
            "The views cannot all hold: those at 100% confidence disagree, or one is on a riskless return."
        )
        raise InputError(message, FIELD, [Fix("Remove the views", {FIELD: None})])
    return np.asarray(prior.mean + prior.covariance @ picks.T @ pulls)
