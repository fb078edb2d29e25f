"""Every asset contributes the same to volatility."""

from typing import Literal

import numpy as np

from ...arrays import Array, correlations, varying, volatilities
from ...errors import InfeasibleError, InputError
from ...wording import listing
from ..honouring import refuse_benchmark
from ..model import Inputs
from ..result import Result
from .strategy import Strategy

_MOST_STEPS = 200


class RiskParity(Strategy):
    label = "Risk parity"
    honours = Strategy.honours - {"tracking"}
    kind: Literal["risk_parity"] = "risk_parity"

    def solve(self, inputs: Inputs) -> Result:
        refuse_benchmark(inputs.book, self.label)
        self.refuse_unhonoured(inputs.book)
        covariance, names = inputs.estimates.covariance, inputs.estimates.names
        if constant := [names[line] for line in np.flatnonzero(~varying(covariance))]:
            message = (
                f"Risk parity has no weight for {listing(constant)}, whose return never varies. Leave it out."
            )
            raise InputError(message, "model")
        shares = _balanced(correlations(covariance)) / volatilities(covariance)
        return self._within_mandate(shares / shares.sum(), inputs)

    @property
    def in_plain_words(self) -> str:
        return "We chose the mix to whose ups and downs every asset adds the same."

    def sentences(self, _: object) -> dict[str, str]:
        return {"kind": "Every asset contributes the same to volatility."}


def _balanced(correlation: Array) -> Array:
    """The least ½·y′Cy − Σ ln y, at which every yᵢ·(Cy)ᵢ is 1. Damped Newton steps stay positive."""
    shares = np.full(len(correlation), np.sqrt(len(correlation) / max(correlation.sum(), 1)))
    for _ in range(_MOST_STEPS):
        slope = correlation @ shares - 1 / shares
        step = np.linalg.solve(correlation + np.diag(shares**-2.0), slope)
        decrement = float(np.sqrt(max(slope @ step, 0)))
        shares -= step / (1 + decrement)
        if decrement < 1e-9:
            return shares
        if shares.max() > 1e6:
            break
    raise InfeasibleError(
        "Some long mix of these assets has no risk at all, so risk cannot be shared equally.", "model"
    )
