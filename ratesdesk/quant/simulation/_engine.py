"""Simulation in blocks of paths.

Each block has its own child of one SeedSequence, so the result does not depend on the number of threads.
"""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core._arrays import Array, Floats
from ratesdesk.core._errors import InputError
from ratesdesk.core._progress import Progress

BLOCK = 2_000  # paths; changing it changes what every seed gives


class RateModel(Protocol):
    """What the engine needs of a model."""

    @property
    def names(self) -> tuple[str, ...]:
        """The series that it simulates."""

    @property
    def start(self) -> Floats:
        """Their values now."""

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Their values (series, paths) at each of the rising `times`, drawing from `rng` alone."""


def simulate(model: RateModel, times: ArrayLike, paths: int, *, seed: int, threads: int | None = None) -> Floats:
    """Simulated rates (times, series, paths), at `times` years from now."""
    years = np.asarray(times, dtype=float)
    if years.ndim != 1 or not len(years) or not (np.diff(years, prepend=0.0) > 0).all():
        raise InputError("Times must be above zero and rising.")
    if paths < 1:
        raise InputError("There must be at least one path.")
    return simulate_blocks(model, years, np.arange(len(years)), paths, seed, threads, Progress())


def simulate_blocks(
    model: RateModel,
    times: Floats,
    kept: Array,
    paths: int,
    seed: int,
    threads: int | None,
    progress: Progress,
) -> Floats:
    """Step through all `times`, and return the rates at `times[kept]` alone."""
    rates = np.empty((len(kept), len(model.names), paths))
    slots = {step: slot for slot, step in enumerate(kept.tolist())}
    starts = range(0, paths, BLOCK)

    def fill(start: int, child: np.random.SeedSequence) -> None:
        size = min(BLOCK, paths - start)
        with np.errstate(over="ignore"):  # callers check that the rates are finite
            for step, values in enumerate(model.simulate(times, size, np.random.default_rng(child))):
                progress.check()
                if step in slots:
                    rates[slots[step], :, start : start + size] = values

    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        try:
            blocks = pool.map(fill, starts, np.random.SeedSequence(seed).spawn(len(starts)))
            for done, _ in enumerate(blocks, start=1):
                progress.update(0.8 * done / len(starts), "Simulating")
        finally:
            pool.shutdown(cancel_futures=True)
    return rates
