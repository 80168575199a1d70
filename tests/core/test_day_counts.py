import numpy as np
import pytest

from ratesdesk.core import add_years, year_fraction


def days(*texts):
    return np.array(texts, dtype="datetime64[D]")


@pytest.mark.parametrize(
    ("name", "expected"), [("30/360-us", 30), ("30/360-bond", 33), ("30e/360", 32), ("act/360", 31)]
)
def test_the_end_of_february(name, expected):
    assert year_fraction(days("2021-02-28"), days("2021-03-31"), name) == expected / 360


def test_dates_are_counted_from_the_anchor():
    dates = add_years(days("2006-08-30"), np.array([0.5, 1, 1.5, 7 / 365]))
    assert (dates == days("2007-02-28", "2007-08-30", "2008-02-29", "2006-09-06")).all()
