"""Simulated inputs, and readers, that several test modules share."""

from datetime import date, timedelta

import numpy as np
import openpyxl

from ratesdesk.core._import_options import ImportOptions
from ratesdesk.core._progress import Progress
from ratesdesk.core._resources import shipped
from ratesdesk.files._reader import file_source, read_dataset

TREASURY = shipped("resources", "samples", "us_treasury_monthly.xlsx")
MORTGAGE = shipped("resources", "samples", "simulated_mortgage_rate.xlsx")
SWAPS = shipped("resources", "samples", "simulated_swap_curves.xlsx")


def read(path, **options):
    return read_dataset(file_source(path), ImportOptions(**options), Progress())


def warnings_of(dataset):
    return "\n".join(note.text for note in dataset.notes if note.level == "warning")


def faults_of(dataset):
    return list(zip(dataset.quality["kind"].cells(), dataset.quality["cell"].cells(), strict=True))


def column_of(result, table, key):
    return [row[key] for row in result["tables"][table]]


def weekly(rows=120, names=("1Y", "5Y", "10Y"), seed=3):
    """A header, then Fridays with mean-reverting rates in percent."""
    rng, logs = np.random.default_rng(seed), np.zeros(len(names))
    table = [["Date", *names]]
    for week in range(rows):
        logs = 0.85 * logs + 0.02 * (rng.standard_normal() + rng.standard_normal(len(names)))
        rates = (2 + 0.5 * np.arange(len(names))) * np.exp(logs)
        table.append([date(2020, 1, 3) + timedelta(weeks=week), *rates.round(3).tolist()])
    return table


def as_csv(table, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in table)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(path)
    return path
