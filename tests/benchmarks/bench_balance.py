"""Positions under six shocks, against building and valuing a sample of them in QuantLib."""

import resource
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from ratesdesk.analyses.balance._balance_book import book_of
from ratesdesk.analyses.balance._balance_settings import BalanceSettings
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.quant.alm._valuation import value_book
from ratesdesk.workflow._running import run_job
from tests.balance_books import CURVE, InQuantLib, as_sheet, simulated_positions
from tests.benchmarks.data import best
from tests.helpers import as_csv, read

SIZE, SAMPLE, SETTINGS = 100_000, 2_000, BalanceSettings(quotes="zero", method="bootstrap")


def repeated(table, times):
    return replace(table, columns=tuple(replace(own, values=np.tile(own.values, times)) for own in table.columns))


def main():
    import QuantLib

    positions, shocks = list(simulated_positions(SIZE)), SETTINGS.all_shocks(["EUR"])
    with tempfile.TemporaryDirectory() as folder:
        book, curve = Path(folder) / "book.csv", Path(folder) / "curve.csv"
        book.write_text(as_csv(as_sheet(positions)))
        curve.write_text(CURVE)
        start = time.perf_counter()
        table, rates = read(book, layout="table"), read(curve)
        print(f"  Reading {SIZE:,} positions from text: {time.perf_counter() - start:.1f} s")

    def peer():
        other = InQuantLib(QuantLib)
        built, values = [other.build(own) for own in positions[:SAMPLE]], []
        for shock in (None, *shocks):
            other.shock(lambda t, shock=shock: shock.shift(0, t, t) if shock else 0, 0.0125 if shock else 0.01)
            values.append(other.values(built).sum())
        return values

    theirs, found = best(peer, 2) * SIZE / SAMPLE, book_of((table, rates), SETTINGS)
    valued = value_book(found.legs, found.setting, shocks, Progress())
    assert np.allclose(
        valued.value[:SAMPLE].sum() + np.append(0, valued.value_changes[:SAMPLE].sum(axis=0)), peer(), rtol=1e-4
    )
    print(f"  QuantLib, from {SAMPLE:,}: {theirs:.0f} s")
    for times in (1, 10):
        many = replace(table, records=repeated(table.records, times), places=repeated(table.places, times))
        job = Job.of("balance-sheet", SETTINGS.to_plain(), positions=many, curves=rates)
        whole = best(lambda job=job: run_job(job, Progress()), 2)
        peak, own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, book_of(job, SETTINGS)
        alone = best(lambda own=own: value_book(own.legs, own.setting, shocks, Progress()), 2)
        print(
            f"  {times * SIZE:,}: valuing {alone:.2f} s ({times * theirs / alone:.0f}x); with the checks and tables "
            f"{whole:.2f} s ({times * theirs / whole:.0f}x); {peak:.0f} MB in all"
        )
