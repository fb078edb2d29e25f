"""What one unit of money put in each line today grows to."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import Fix, InputError
from ...estimates.autoregression import Autoregression
from ...estimates.roots import symmetric_root
from ...wording import counted

_MOST_LOG_SIZE = np.log(1e6)
"""Growth beyond a millionfold would drown today's unit of money in a solver's rounding."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """The paper's (4.1): growth is `means[t]` + `loadings[t]`·ξ after t stages, from 0 for today."""

    means: Array
    loadings: Array
    cash: Array

    @property
    def stages(self) -> int:
        return len(self.cash) - 1


def forecast_of(process: Autoregression, stages: int, cash_growth: float) -> Forecast:
    size = len(process.names)
    _check_growth(process, stages)
    later = list(process.growth_moments(stages))
    means = np.array([np.ones(size), *(mean for mean, _ in later)])
    loadings = np.array([np.zeros((size, size)), *(symmetric_root(covariance) for _, covariance in later)])
    return Forecast(means, loadings, cash_growth ** np.arange(stages + 1.0))


def _check_growth(process: Autoregression, stages: int) -> None:
    for stage, (mean, covariance) in enumerate(process.log_moments(stages)):
        sizes = mean + covariance.diagonal()  # The logarithm of the root mean square.
        if sizes.max() > _MOST_LOG_SIZE:
            message = (
                f"Over {counted(stage + 1, 'stage')}, {process.names[sizes.argmax()]} could grow a "
                "millionfold on these estimates, which is too much to plan with. Shorten the plan, "
                "or leave it out."
            )
            fix = Fix(f"Use {counted(stage, 'stage')}", {"model.stages": stage})
            raise InputError(message, "model.stages", [fix] * (stage > 0))
