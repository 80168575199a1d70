"""The latest bootstraps of a premium, kept so that its interval keeps up with the typing of a strike."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ratesdesk.analyses.caps._renewal_input import AdministeredRate, RenewalSettings
from ratesdesk.core import Floats, Progress
from ratesdesk.quant.caps import TermLaw, bootstrap_term_law


@dataclass(frozen=True)
class _Request:
    """Two requests are equal where their results are. Neither the strike nor the notional is any part of one."""

    history_digest: str
    model_settings: RenewalSettings
    resetting: bool
    relative_weights: tuple[float, ...]
    resamples: int
    seed: int
    rate: AdministeredRate = field(compare=False)
    progress: Progress = field(compare=False)


def cached_bootstrap(
    rate: AdministeredRate, *, resetting: bool, weights: Floats, resamples: int, seed: int, progress: Progress
) -> TermLaw:
    settings = rate.settings  # of a subclass, which has the strikes too
    request = _Request(
        history_digest=rate.history.digest,
        model_settings=RenewalSettings(
            phase_lengths=settings.phase_lengths, step=settings.step, estimator=settings.estimator, floor=settings.floor
        ),
        resetting=resetting,
        relative_weights=tuple(weights / weights[0]),
        resamples=resamples,
        seed=seed,
        rate=rate,
        progress=progress,
    )
    return _bootstrap(request)


@lru_cache(maxsize=4)
def _bootstrap(request: _Request) -> TermLaw:
    rate = request.rate
    laws = rate.length_laws
    is_dispersed = rate.model.dispersion > 0 or laws.rejects_poisson
    return bootstrap_term_law(
        rate.fit,
        length_law=laws.negative_binomial if is_dispersed else laws.poisson,
        resetting=request.resetting,
        weights=np.array(request.relative_weights),
        resamples=request.resamples,
        seed=request.seed,
        progress=request.progress,
    )
