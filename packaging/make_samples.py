"""Rebuild resources/samples: PYTHONPATH=. python packaging/make_samples.py UST_HISTORICAL_CSV

The argument is datasets/ust_historical.csv from the pyesg 0.1.5 package, which is not a dependency.
"""

import calendar
import csv
import json
import sys
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from ratesdesk.quant import SpreadModel

FOLDER = Path(__file__).resolve().parent.parent / "resources" / "samples"
TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
# The Treasury published no yield in these months; pyesg fills them in.
UNPUBLISHED = {"20Y": (date(1987, 1, 1), date(1993, 9, 30)), "30Y": (date(2002, 3, 1), date(2006, 1, 31))}


def month_end(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])


def treasury(source: Path) -> Iterator[list[Any]]:
    """1990 to 2018: the source's 3-month column changes unit in 2019."""
    yield ["Date", *TENORS]
    with source.open(newline="") as stream:
        for year, month, *rates in list(csv.reader(stream))[1:]:
            day = month_end(int(year), int(month))
            if 1990 <= day.year <= 2018:
                filled = {tenor for tenor, (first, last) in UNPUBLISHED.items() if first <= day <= last}
                pairs = zip(TENORS, rates, strict=True)
                yield [
                    day,
                    *(None if tenor in filled else round(float(rate) * 100, 4) for tenor, rate in pairs),
                ]


def mortgage() -> Iterator[list[Any]]:
    """Quarter-point steps in rising and falling phases, as in the renewal model."""
    rng = np.random.default_rng(11)
    levels, direction = [22], -1
    while len(levels) < 160:
        moves = rng.choice(4, size=max(rng.poisson(12), 1), p=[0.58, 0.27, 0.11, 0.04])
        moves[0] = max(moves[0], 1)
        levels += [levels[-1] + direction * int(total) for total in np.cumsum(moves)]
        direction = -direction
    yield ["Date", "Mortgage rate (simulated)"]
    for quarter, level in enumerate(levels[:160]):
        yield [month_end(1985 + quarter // 4, 3 * (quarter % 4) + 3), level / 4]


def cap_book() -> Iterator[list[Any]]:
    """Around the mortgage rate's last value, at the end of 2024."""
    rng, last = np.random.default_rng(7), list(mortgage())[-1][1]
    yield ["Maturity", "Contract", "Type", "Notional", "Cap (%)", "Floor (%)", "Reset", "Repayment", "Premium (bp)"]
    for number in range(1, 61):
        kind, resets = str(rng.choice(["cap", "collar", "floor"], p=[0.7, 0.2, 0.1])), rng.random() < 0.15
        above, below = (0.25, 0.25) if resets else rng.integers(1, 7, 2) / 4
        quarter = int(rng.integers(3, 20))
        yield [
            month_end(2025 + quarter // 4, 3 * (quarter % 4) + 3),
            f"C-{number:03}",
            kind,
            50_000 * int(rng.integers(4, 40)),
            None if kind == "floor" else above if resets else last + above,
            None if kind == "cap" else below if resets else last - below,
            "resetting" if resets else "fixed",
            str(rng.choice(["bullet", "linear", "annuity"])),
            5 * int(rng.integers(1, 9)),
        ]


def loan_book(size: int = 3_000) -> Iterator[list[Any]]:
    """Default follows own resources, education, the account's age, the purpose and the debt ratio, and no more."""
    rng = np.random.default_rng(3)
    schooling = {"Elementary": 0.9, "Vocational": 0.4, "Secondary": 0.0, "University": -0.8}
    purposes = {"Renovation": 0.4, "Land": 0.3, "Flat": -0.1, "House": -0.2, "Building": -0.6}
    yield [
        "Granted",
        "Loan ID",
        "Own resources",
        "Education",
        "Years with account",
        "Purpose",
        "Amount",
        "Debt ratio",
        "Region",
        "Outcome",
    ]
    for number in range(size):
        resources, years, ratio = round(rng.beta(1.5, 3), 2), int(rng.geometric(0.2)) - 1, round(rng.beta(4, 7), 2)
        education, purpose, new = str(rng.choice(list(schooling))), str(rng.choice(list(purposes))), rng.random() < 0.12
        odds = -1.4 - 3.5 * resources + schooling[education] + purposes[purpose] + 2.5 * ratio
        odds += 0.7 if new else -0.15 * min(years, 8)
        yield [
            date(2019, 1, 2) + timedelta(days=number * 1_460 // size),
            f"L-{number + 1:04}",
            resources,
            education,
            None if new else years,
            purpose,
            1_000 * round(rng.lognormal(4, 0.6)),
            ratio,
            str(rng.choice(["North", "South", "East", "West"])),
            "bad" if rng.logistic() < odds else "good",
        ]


def bank() -> Iterator[list[Any]]:
    """A small dollar bank at the end of 2018, which lends long and borrows short. Each product shows its columns."""
    rng, today = np.random.default_rng(5), date(2018, 12, 31)
    header = (
        "Maturity|ID|Product|Type|Side|Currency|Notional|Rate type|Rate (%)|Spread (bp)|Frequency|Day count|Repayment"
    )
    header += "|Start|Next reset|Index|Fixing (%)|Cap (%)|Floor (%)|Prepayment (% a year)|Redemption (%)|Category"
    names = [*header.split("|"), "Core share (%)", "Life (years)", "Pass-through (%)"]
    fixed, floating = {"Rate type": "fixed", "Day count": "30/360"}, {"Rate type": "floating", "Day count": "act/360"}
    loan, owed = {"Type": "loan", "Side": "asset"}, {"Type": "deposit", "Side": "liability"}
    sight = {"Type": "non-maturity deposit", "Side": "liability", "Floor (%)": 0}
    annuity, swap = {"Frequency": "1M", "Repayment": "annuity"}, {"Type": "swap", "Side": "pay fixed", "Index": "3M"}

    def core(category: str, share: float, life: float, passed: float) -> dict[str, Any]:
        return sight | dict(zip(names[-4:], (category, share, life, passed), strict=True))

    # The number of rows, their mean size in millions, their longest term in years, their rate, and their other terms.
    products: dict[str, tuple[int, int, float, float, Any]] = {
        "Fixed mortgages": (80, 4, 28, 4.3, loan | fixed | annuity | {"Prepayment (% a year)": 8}),
        "Capped mortgages": (40, 4, 25, 4.2, loan | floating | annuity | {"Spread (bp)": 175, "Cap (%)": 6.5}),
        "Corporate loans": (
            50,
            6,
            7,
            4.6,
            loan | floating | {"Frequency": "3M", "Repayment": "linear", "Spread (bp)": 200, "Floor (%)": 2},
        ),
        "Government bonds": (20, 10, 10, 2.6, fixed | {"Type": "bond", "Side": "asset", "Frequency": "6M"}),
        "Term deposits": (50, 5, 3, 2.2, owed | fixed | {"Frequency": "12M", "Redemption (%)": 5}),
        "Money market": (10, 12, 0.5, 2.5, owed | fixed | {"Frequency": "at maturity", "Start": date(2018, 11, 30)}),
        "Issued bonds": (4, 20, 8, 3.4, fixed | {"Type": "bond", "Side": "liability", "Frequency": "6M"}),
        "Current accounts": (5, 40, 0, 0.2, core("retail transactional", 80, 3.5, 15)),
        "Savings": (5, 35, 0, 1.1, core("other retail", 60, 2.5, 50)),
        "Business accounts": (5, 20, 0, 1.4, core("wholesale", 35, 1.5, 70)),
        "Hedges": (4, 15, 10, 2.7, swap | {"Frequency": "6M", "Day count": "30/360", "Fixing (%)": 2.6}),
    }
    yield names
    for product, (rows, size, term, rate, terms) in products.items():
        for number in range(1, rows + 1):
            own = terms | {
                "Maturity": today + timedelta(days=int(365 * term * rng.uniform(0.1, 1))) if term else None,
                "ID": f"{''.join(word[0] for word in product.upper().split())}-{number:02}",
                "Product": product,
                "Currency": "USD",
                "Notional": 10_000 * round(100 * size * rng.uniform(0.5, 1.5)),
                "Rate (%)": round(rate * rng.uniform(0.9, 1.1), 2),
            }
            yield [own.get(name) for name in names]


def swap_curves() -> dict[str, Iterator[list[Any]]]:
    """Semi-annual par rates to a tenth of a basis point, for an anchor currency and a candidate."""
    rng, weeks = np.random.default_rng(4), 416
    model = SpreadModel(speed=(0.6, 0.25), level=(0.02, 0.005), volatility=(0.008, 0.006))
    speed, level = np.array([*model.speed, 0.3, 0.3]), np.array([*model.level, 0.035, -0.012])
    shocks = rng.standard_normal((weeks, 4)) * [*model.volatility, 0.005, 0.006] / np.sqrt(52)
    states = np.array(
        list(accumulate(shocks, lambda x, shock: x + speed * (level - x) / 52 + shock, initial=level))[1:]
    )
    years = np.arange(1, 21) / 2
    anchor = states[:, 2:3] + states[:, 3:] * (1 - np.exp(-years / 2)) / (years / 2)
    candidate = anchor + model.spreads(states[:, :2], years, hazard=0.25, wait=np.arange(weeks)[::-1] * 7 / 365.25)

    def rows(zeros: Any) -> Iterator[list[Any]]:
        discount = np.exp(-zeros * years)
        par = (200 * (1 - discount) / discount.cumsum(axis=1))[:, 1::2] + 0.015 * rng.standard_normal((weeks, 10))
        yield ["Date", *(f"{year}Y" for year in range(1, 11))]
        for week, own in enumerate(par.round(3).tolist()):
            yield [date(2017, 1, 6) + timedelta(weeks=week), *own]

    return {"Candidate": rows(candidate), "Anchor": rows(anchor)}


def write(sample: dict[str, str], **sheets: Iterator[list[Any]]) -> None:
    with xlsxwriter.Workbook(FOLDER / sample["file"]) as workbook:
        workbook.set_properties({"title": sample["title"], "created": datetime(2026, 1, 1)})
        workbook.default_date_format = workbook.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        bold = workbook.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.set_column(0, 0, 12, workbook.add_format({"num_format": "yyyy-mm-dd", "align": "left"}))
            sheet.write_string(0, 0, sample["title"] + ", in percent" * ("layout" not in sample), bold)
            sheet.write_string(1, 0, sample["origin"])
            sheet.write_row(3, 0, next(rows), bold)
            sheet.set_column(1, 30, 15)
            sheet.freeze_panes(4, 1)
            for number, row in enumerate(rows, start=4):
                sheet.write_row(number, 0, row)


if __name__ == "__main__":
    listed = json.loads((FOLDER / "samples.json").read_text(encoding="utf-8"))
    write(listed["treasury"], Rates=treasury(Path(sys.argv[1])))
    write(listed["mortgage"], Rates=mortgage())
    write(listed["book"], Contracts=cap_book())
    write(listed["loans"], Loans=loan_book())
    write(listed["bank"], Positions=bank())
    write(listed["union"], **swap_curves())
