"""Simulated applicants, as columns and as rows of a sheet."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core._resources import shipped

LOANS = shipped("resources", "samples", "simulated_loan_book.xlsx")


class CreditSet(NamedTuple):
    """A public data set, with the validation AUC of two peers when every third row is held out."""

    target: str
    bad_value: str | int
    optbinning_auc: float
    scorecardpy_auc: float


CREDIT_SETS = {
    "german_labelled": CreditSet("creditability", "bad", 0.8078, 0.7795),
    "hmeq": CreditSet("BAD", 1, 0.9091, 0.9107),
    "credit_data": CreditSet("Status", "bad", 0.8124, 0.8075),
    "taiwan_default": CreditSet("DEFAULT", 1, 0.7692, 0.7718),
}


def simulated_loans(rows=900, seed=1):
    """The columns, who defaulted, and the true log odds."""
    rng = np.random.default_rng(seed)
    income, debt, job = rng.normal(size=rows), rng.random(rows).round(2), rng.integers(0, 4, rows)
    blank = rng.random(rows) < 0.1
    odds = -2.5 + np.where(blank, 1, -0.8 * income) + 1.5 * (debt >= 0.72) + 0.4 * job
    columns = {
        "Income": np.where(blank, np.nan, (50 + 10 * income).round(1)),
        "Debt": debt,
        "Job": np.array(["office", "trade", "farm", "none"], dtype=object)[job],
        "Noise": rng.normal(size=rows).round(2),
    }
    return columns, rng.logistic(size=rows) < odds, odds


def loan_columns(rows=900, seed=1, **more):
    columns, bad, _ = simulated_loans(rows, seed)
    return {name: values.astype(object) for name, values in {**columns, "Bad": bad.astype(int)}.items()} | more


def as_rows(columns):
    cells = ([None if cell != cell else cell for cell in np.asarray(values, object)] for values in columns.values())
    return [list(columns), *map(list, zip(*cells, strict=True))]
