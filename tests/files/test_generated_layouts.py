"""A history written in any mix of the layouts and spellings that people use reads back the same."""

import csv
import io
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import read, workbook

GERMAN = ["Jan", "Feb", "März", "Apr", "Mai", "Juni", "Juli", "Aug", "Sept", "Okt", "Nov", "Dez"]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
DATES = [
    lambda day: day,
    lambda day: f"{day:%d.%m.%Y}",
    lambda day: f"{day.month}/{day.day}/{day:%y}",
    lambda day: f"{day:%Y/%m/%d} 00:00:00",
    lambda day: f"{day:%d-%b-%y}",
    lambda day: f"{day:%A, %B %d, %Y}",
    lambda day: f"{day.day}. {GERMAN[day.month - 1]} {day.year}",
    lambda day: f"{day.day} {FRENCH[day.month - 1]} {day.year}",
    lambda day: f"H{day.year - 1988}.{day.month}.{day.day}",
    lambda day: (day - date(1899, 12, 30)).days,
    lambda day: int(f"{day:%Y%m%d}"),
]
TENORS = [
    lambda months: f"{months}M",
    lambda months: f"{months} Mo" if months < 12 else f"{months // 12} Yr",
    lambda months: f"Yield at {months}-month constant maturity, daily",
    lambda months: months / 12,
]
NUMBERS = [
    lambda rate: rate,
    lambda rate: round(rate / 100, 8),
    lambda rate: f"{rate}".replace(".", ","),
    lambda rate: f"{rate} %".replace("-", "−"),
    lambda rate: f"{rate * 100:.1f} bp",
]
TITLES = [[], [["Rates"]], [["Treasury desk"], [], ["As of", date(2015, 6, 30)], ["Prepared by", "ALM"], []]]
TEXT = [(",", "utf-8"), (";", "utf-8-sig"), ("\t", "utf-16"), ("|", "utf-16-le")]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """Each example takes the place of the last."""
    return tmp_path_factory.mktemp("layout") / "rates.dat"


@settings(max_examples=400)
@given(data=st.data())
def test_round_trip(path, data):
    def pick(options):
        return data.draw(st.sampled_from(options))

    rng = np.random.default_rng(data.draw(st.integers(0, 999)))
    first = date(2001, 1, 5) + timedelta(weeks=int(rng.integers(500)))
    days = [first + timedelta(weeks=week) for week in range(pick([9, 30]))]
    months = rng.permutation([3, 6, 12, 24, 60, 120, 360])[: pick([3, 5])].tolist()
    rates = rng.uniform(-0.5, 6, (len(days), len(months))).round(3)
    rates[rng.integers(len(days)), rng.integers(len(months))] = np.nan

    spell_date, spell_tenor, spell_number = pick(DATES), pick(TENORS), pick(NUMBERS)
    missing = pick([None, "ND", "-", ".", "#N/A", "n/a"])
    rows = [
        [spell_date(day), *(missing if np.isnan(rate) else spell_number(rate) for rate in curve)]
        for day, curve in zip(days, rates.tolist(), strict=True)
    ][:: pick([1, -1])]
    tenors = [spell_tenor(month_count) for month_count in months]
    layout = pick(["down", "across", "long"])
    table = [["Date", *tenors], *rows]
    if layout == "across":
        table = [list(column) for column in zip(*table, strict=True)]
    elif layout == "long":
        table = [["Date", "Tenor", "Rate"]] + [
            [day, tenor, rate] for day, *curve in rows for tenor, rate in zip(tenors, curve, strict=True)
        ]
    table.insert(pick([1, 3, len(table)]), [])
    table = pick(TITLES) + table + pick([[], [[], ["Source: simulated"]]])
    margin = pick([[], [None]])
    table = [margin + row for row in table]

    path.unlink(missing_ok=True)  # writing over a file makes some file systems flush it
    if text_format := pick([None, *TEXT]):
        separator, encoding = text_format
        stream = io.StringIO()
        csv.writer(stream, delimiter=separator).writerows(table)
        path.write_bytes(stream.getvalue().encode(encoding))
    else:
        workbook(path, Sheet=[["See the next sheet"]], Sheet1=table)

    history = read(path).history
    assert history.dates.tolist() == days
    np.testing.assert_allclose(history.tenors * 12, sorted(months))
    np.testing.assert_allclose(history.values * 100, rates[:, np.argsort(months)], atol=1e-12)
