"""What a study's figures rest on, in the words that open a caption."""

from ..models.model import Model
from ..study import Study
from .backtest.hindsight import typed_estimates, typed_settings

IN_SAMPLE, TYPED, PARTLY_TYPED = "In-sample", "From typed figures", "In-sample with typed figures"


def basis_of(study: Study, model: Model | None = None) -> str:
    """Typed figures are no sample, so a result that rests on them alone is not in-sample."""
    if study.data.moments:
        return TYPED
    typed = [*typed_estimates(study.estimates), *typed_settings(model or study.model, "model")]
    return PARTLY_TYPED if typed else IN_SAMPLE
