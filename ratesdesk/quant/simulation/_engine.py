"""Simulation in blocks of paths.

Each block has its own child of one SeedSequence, so the result does not depend on the number of threads.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, Progress
from ratesdesk.quant.numerics import in_threads
from ratesdesk.quant.simulation._draws import Draws

BLOCK = 2_000  # paths; changing it changes what every seed gives


class RateModel(Protocol):
    """What the engine needs of a model."""

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series that it simulates."""

    @property
    def start(self) -> Floats:
        """Their values now, as decimals."""

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield their values (series, paths) at each of the rising `times`, in years, drawing from `rng` alone."""


# Given a block's paths and its generator, the rates at each time.
Walk = Callable[[slice, np.random.Generator], Iterator[Floats]]


@dataclass(frozen=True)
class Sampling:
    """How many paths are drawn, and how."""

    paths: int
    seed: int
    threads: int | None = None  # None uses every core
    antithetic: bool = False

    def __post_init__(self) -> None:
        if self.paths < 1:
            raise InputError("There must be at least one path.")
        if self.antithetic and self.paths % 2:
            raise InputError(
                "Antithetic paths come in pairs, so their number must be even.",
                setting="paths",
                suggestion=self.paths + 1,
            )

    @property
    def blocks(self) -> list[slice]:
        return [slice(start, min(start + BLOCK, self.paths)) for start in range(0, self.paths, BLOCK)]

    @property
    def independent_draws(self) -> int:
        """The number of paths, or of antithetic pairs."""
        return self.paths // 2 if self.antithetic else self.paths

    def generator(self, block: slice, progress: Progress) -> np.random.Generator:
        """The generator of one of the `blocks`. It starts afresh on each call."""
        child = np.random.SeedSequence(self.seed, spawn_key=(block.start // BLOCK,))
        return Draws(np.random.PCG64(child), self.antithetic, progress)

    def independent(self, values: Floats) -> Floats:
        """Make values with paths on their last axis independent, by taking the mean of each antithetic pair."""
        return (values[..., ::2] + values[..., 1::2]) / 2 if self.antithetic else values


def simulate(
    model: RateModel, times: ArrayLike, paths: int, *, seed: int, threads: int | None = None, antithetic: bool = False
) -> Floats:
    """Simulate a model's rates. The result is an array (times, series, paths) of decimals.

    Parameters:
        model: Any `RateModel`, such as `LogOU`, `HJM` or `BGM`.
        times: Rising times in years from now, all above zero. For HJM and BGM they must be whole quarters.
        paths: How many paths to draw.
        seed: The same seed gives the same paths.
        threads: How many threads to use; by default, all the cores. The result does not depend on it.
        antithetic: Whether paths 2i and 2i + 1 have opposite shocks. The number of paths must then be even.

    Example:
        >>> rates = simulate(model, times=[1, 2, 5], paths=10_000, seed=1)
        >>> medians_after_five_years = np.median(rates[-1], axis=1)
    """
    years = np.asarray(times, dtype=float)
    if years.ndim != 1 or not len(years) or not (np.diff(years, prepend=0.0) > 0).all():
        raise InputError("Times must be above zero and rising.")
    sampling = Sampling(paths=paths, seed=seed, threads=threads, antithetic=antithetic)
    every_step = np.arange(len(years))
    return simulate_blocks(walk_of(model, years), len(model.names), every_step, sampling, Progress())


def walk_of(model: RateModel, times: Floats) -> Walk:
    """The walk that takes the model through those times."""
    return lambda block, rng: model.simulate(times, block.stop - block.start, rng)


def simulate_blocks(walk: Walk, series: int, kept: Array, sampling: Sampling, progress: Progress) -> Floats:
    """Take every step of the walk, and return the rates (steps, series, paths) at the steps `kept` alone."""
    rates = np.empty((len(kept), series, sampling.paths))
    slots = {step: slot for slot, step in enumerate(kept.tolist())}

    def fill(block: slice) -> None:
        with np.errstate(over="ignore"):  # callers check that the rates are finite
            for step, values in enumerate(walk(block, sampling.generator(block, progress))):
                progress.check()
                if step in slots:
                    rates[slots[step], :, block] = values

    in_threads(fill, sampling.blocks, sampling.threads, progress, "Simulating")
    return rates
