"""HJM and BGM in plain NumPy, straight from their equations, to test and time the kernels against."""

import numpy as np

from ratesdesk.quant import BGM, HJM

H = 0.25


def some_hjm(quarters=24, factors=(0.5, 5, 2), **changes):
    """Level, slope and bends, with volatilities that about double from 0% to 8%."""
    position = np.linspace(0, 1, quarters - 1)[:, None]
    count = len(factors)
    base = 0.002 * np.cos(np.pi * position * np.arange(count) + 0.3) / (1 + np.arange(count))
    defaults = {
        "forwards": 0.01 + 0.03 * np.sqrt(np.linspace(0, 1, quarters)),
        "tenors": [0.25, 1, quarters * H],
        "factors": factors,
        "volatility": base[..., None] * [1, -5, 600, -4_500],
        "bounds": np.broadcast_to([0, 0.08], (quarters - 1, count, 2)),
        "premium": np.linspace(-0.2, 0.1, count),
    }
    return HJM(**defaults | changes)


def some_bgm(quarters=24, **changes):
    position = np.linspace(0, 1, quarters)[:, None]
    defaults = {
        "forwards": 0.01 + 0.03 * np.sqrt(position[:, 0]),
        "tenors": [0.25, 1, quarters * H],
        "loadings": [0.2, 0.08, 0.04] * np.cos(np.pi * position * np.arange(3)),
        "variances": H * np.array([[2, 1, 1], [1.5, 0.5, 1], [1, 1, 1]]),
        "shift": 0.01,
    }
    return BGM(**defaults | changes)


def plain_hjm(model, steps, paths, rng):
    """The forwards (quarters, paths) after each step."""
    f = np.repeat(model.forwards[:, None], paths, axis=1)
    b0, b1, b2, b3 = np.moveaxis(model.volatility, 2, 0)[..., None]
    low, high = np.moveaxis(model.bounds, 2, 0)[..., None]
    sign = np.where(b0 < 0, -1, 1)
    premium = 0 if model.risk_neutral else model.premium[:, None]
    for _ in range(steps):
        z = rng.standard_normal((len(model.factors), paths))
        u = np.clip(f[np.round(model.factors / H).astype(int) - 1], low, high) - low
        sigma = sign * np.maximum(np.abs(b0), sign * (b0 + u * (b1 + u * (b2 + u * b3))))
        drift = np.diff(np.sum((H * np.cumsum(sigma, axis=0)) ** 2, axis=1), axis=0, prepend=0) / (2 * H)
        moved = f[1:] + drift + np.einsum("kjp,jp->kp", sigma, z + premium)
        f = np.vstack([moved, f[-1] + np.sum(sigma[model._anchor] * z, axis=0)])
        yield f


def plain_bgm(model, steps, paths, rng):
    """The forwards (quarters, paths) after each step."""
    f = np.repeat(model.forwards[:, None], paths, axis=1)
    shift = model.shift

    def weight(rate):
        return H * (rate + shift) / (1 + H * rate)

    for step in range(steps):
        z = rng.standard_normal((model.loadings.shape[1], paths))
        deviations = np.sqrt(model.variances[min(step, len(model.variances) - 1)])
        if not model.risk_neutral:
            f = (f + shift) * np.exp(model.loadings * deviations @ z) - shift
            yield f
            continue
        a = deviations * (model.loadings[:-1] + model.loadings[1:]) / 2
        covariance = a @ a.T
        weights = np.zeros((len(a), paths))
        new = []
        for k, before in enumerate(f[1:]):
            move = a[k] @ z - covariance[k, k] / 2 + covariance[k, :k] @ weights[:k]
            guess = (before + shift) * np.exp(move + covariance[k, k] * weight(before)) - shift
            weights[k] = (weight(before) + weight(guess)) / 2
            new.append((before + shift) * np.exp(move + covariance[k, k] * weights[k]) - shift)
        last = deviations * model.loadings[-1]
        f = np.array([*new, (f[-1] + shift) * np.exp(last @ z - last @ last / 2) - shift])
        yield f
