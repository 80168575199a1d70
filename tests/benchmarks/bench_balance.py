"""Positions under six shocks, against building and valuing a sample of them in QuantLib."""

import resource
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from ratesdesk.analyses.balance import BalanceSettings
from ratesdesk.analyses.balance._balance_book import book_of
from ratesdesk.core import Job, Progress
from ratesdesk.quant.alm import value_book
from ratesdesk.workflow import run_job
from tests.balance_books import CURVE, InQuantLib, as_sheet, simulated_positions
from tests.benchmarks.data import best
from tests.helpers import as_csv, read

SIZE = 100_000
SAMPLE = 2_000
SETTINGS = BalanceSettings(quotes="zero", method="bootstrap")
SHOCKS = SETTINGS.all_shocks(["EUR"])


def repeated(table, times):
    columns = tuple(replace(column, values=np.tile(column.values, times)) for column in table.columns)
    return replace(table, columns=columns)


def job_of(table, rates):
    return Job.of("balance-sheet", SETTINGS.to_plain(), positions=table, curves=rates)


def values_in_quantlib(positions):
    """Their total value today, and then under each shock."""
    import QuantLib

    peer = InQuantLib(QuantLib)
    built = [peer.build(terms) for terms in positions]
    peer.shock(lambda years: 0, 0.01)
    values = [peer.values(built).sum()]
    for shock in SHOCKS:
        peer.shock(lambda years, shock=shock: shock.shift(0, years, years), 0.0125)
        values.append(peer.values(built).sum())
    return values


def main():
    positions = list(simulated_positions(SIZE))
    with tempfile.TemporaryDirectory() as folder:
        book_file, curve_file = Path(folder) / "book.csv", Path(folder) / "curve.csv"
        book_file.write_text(as_csv(as_sheet(positions)))
        curve_file.write_text(CURVE)
        start = time.perf_counter()
        table = read(book_file, layout="table")
        rates = read(curve_file)
        print(f"  Reading {SIZE:,} positions from text: {time.perf_counter() - start:.1f} s")

    theirs = best(lambda: values_in_quantlib(positions[:SAMPLE]), 2) * SIZE / SAMPLE
    book = book_of(job_of(table, rates), SETTINGS)
    valuation = value_book(book.legs, book.market, SHOCKS, Progress())
    ours = valuation.value[:SAMPLE].sum() + np.append(0, valuation.value_changes[:SAMPLE].sum(axis=0))
    assert np.allclose(ours, values_in_quantlib(positions[:SAMPLE]), rtol=1e-4)
    print(f"  QuantLib, from {SAMPLE:,}: {theirs:.0f} s")
    for times in (1, 10):
        copies = replace(table, records=repeated(table.records, times), places=repeated(table.places, times))
        job = job_of(copies, rates)
        whole = best(lambda job=job: run_job(job, Progress()), 2)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        large_book = book_of(job, SETTINGS)
        alone = best(lambda book=large_book: value_book(book.legs, book.market, SHOCKS, Progress()), 2)
        print(
            f"  {times * SIZE:,}: valuing {alone:.2f} s ({times * theirs / alone:.0f}x); with the checks and tables "
            f"{whole:.2f} s ({times * theirs / whole:.0f}x); {peak:.0f} MB in all"
        )
