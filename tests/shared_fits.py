"""Fitting the ten short-rate models takes seconds, so tests share that work, or cut it short."""

from ratesdesk.analyses.calibration import _short_rate_fitting
from ratesdesk.quant.models import ShortRateFitter

_FITTERS = {}


def share_short_rate_fits(monkeypatch, pool="first"):
    """From now to the end of the test, reuse the fits of any command in the same `pool` that had the same input.

    A test that compares two fits of one series must take them from different pools.
    """

    def shared_fitter(rates, step, *, lags, shift, progress, name, labels):
        key = (pool, rates.tobytes(), step, lags, shift, name, tuple(labels))
        if key not in _FITTERS:
            _FITTERS[key] = ShortRateFitter(
                rates, step, lags=lags, shift=shift, progress=progress, name=name, labels=labels
            )
        return _FITTERS[key]

    monkeypatch.setattr(_short_rate_fitting, "ShortRateFitter", shared_fitter)


def search_gamma_from_one_start(monkeypatch):
    """For a test that checks no estimate: a time-varying γ is sought from its first start only, in place of up to nine.

    Such fits belong in pools of their own.
    """
    every_start = ShortRateFitter._starting_shapes
    monkeypatch.setattr(ShortRateFitter, "_starting_shapes", lambda *arguments: every_start(*arguments)[:1])
