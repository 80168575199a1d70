"""Unit roots and structural breaks: is the whole history one regime?"""

import datetime

import numpy as np

from ratesdesk.analyses.calibration._break_search import (
    DATING_MODEL,
    BreakSettings,
    SeriesTests,
    find_breaks,
    stands_out,
)
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
    has_market_history,
)
from ratesdesk.core import (
    Chart,
    Column,
    Figure,
    Handle,
    Job,
    Progress,
    Report,
    Table,
    Trace,
    column,
    info,
    listing,
    percent,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.breaks import BreakTest


def _rejects(test: BreakTest) -> str:
    levels = [
        level for level, value in zip(("1%", "5%", "10%"), test.critical_values, strict=True) if test.statistic < value
    ]
    return f"rejected at {levels[0]}" if levels else "not rejected"


def _run(job: Job, settings: BreakSettings, progress: Progress) -> Report:
    dataset = job.dataset("rates")
    tested, notes = find_breaks(dataset.rates, settings, progress)
    latest = max(tested, key=lambda own: own.last)
    clear, last, after = latest.last
    plain = [own.name for own in tested if own.reverts("level") or own.reverts("trend")]
    broken = [own.name for own in tested if (test := own.breaks[DATING_MODEL]).statistic < test.critical_values[1]]
    level = [own.name for own in tested if own.reverts("level")]
    groups = {
        "only once two breaks are allowed for, which favours the data after them": [
            n for n in broken if n not in plain
        ],
        "to one level without any break, which favours the whole history": level,
        "about a trend, with no break needed, so no one level fits the whole history": [
            n for n in plain if n not in level
        ],
    }
    verdict = (
        " ".join(
            f"{listing(names)} {'revert' if len(names) > 1 else 'reverts'} {how}."
            for how, names in groups.items()
            if names
        )
        or "No series clearly reverts, with or without breaks, so treat any long-run level with care."
    )
    others = [
        f"{own.name} under {model}"
        for own in tested
        for model, test in own.breaks.items()
        if test.statistic < test.critical_values[1] and own.name not in broken
    ]
    if others:
        notes.append(
            info(f"Where {DATING_MODEL} does not, another model rejects a unit root at 5%: {listing(others)}.")
        )
    if rest := [own.name for own in tested if own.name not in (*plain, *broken) and (plain or broken)]:
        verdict += f" For {listing(rest)} a unit root stands either way."
    if not clear:
        notes.append(
            warning(
                f"The last break, in {latest.name}, is no larger than chance would give. It may be no break at all."
            )
        )
    handle = Handle(datetime.date.fromisoformat(str(after)), "log-ou-windows", "after", f"Calibrate from {after}")
    histories = stacked("history", "History tested", "series", "Series", {own.name: _history(own) for own in tested})
    marks = stacked("break_dates", "Break dates", "series", "Series", {own.name: _marks(own) for own in tested})
    lines, points = histories.groups("series"), marks.groups("series")
    charts = tuple(
        Chart(
            f"{own.name} and its breaks",
            "Date",
            "Rate (%)",
            (
                Trace(own.name, "history", "date", "rate_pct", rows=lines[own.name]),
                Trace("Last date before a break", "break_dates", "date", "rate_pct", "points", rows=points[own.name]),
            ),
            group="breaks",
            handle=handle,
        )
        for own in sorted(tested, key=lambda own: own is not latest)
    )
    notes.append(
        info(
            "The verdict is at 5%, by ADF about a level or a trend without breaks, and by "
            f"{DATING_MODEL} with them. The test "
            "always names two dates: the largest jumps."
        )
    )
    notes.append(
        info("M0's critical values are simulated. M1's and M2's are Narayan and Popp's, interpolated by sample size.")
    )
    return Report(
        "Structural breaks",
        (
            f"{verdict} The last {'clear ' * clear}break follows {last}, in {latest.name}; the data "
            f"after it start on {after}.",
        ),
        (
            Figure("Revert without breaks", f"{len(plain)} of {len(tested)}"),
            Figure("Revert with breaks", f"{len(broken)} of {len(tested)}"),
            Figure("Last break", str(last)),
            Figure("Rows after it", f"{np.sum(dataset.rates.dates >= after):,}"),
        ),
        charts,
        (_narayan_popp(tested), _classical(tested), _coefficients(tested), marks, histories),
        (*notes, *data_notes(dataset, dataset.rates)),
    )


def _history(own: SeriesTests) -> tuple[Column, ...]:
    return column("date", "Date", own.rates.dates), column("rate_pct", "Rate (%)", percent(own.rates.values[:, 0]), 3)


def _marks(own: SeriesTests) -> tuple[Column, ...]:
    test = own.breaks[DATING_MODEL]
    rows = np.array(test.breaks)
    return (
        column("date", "Last date before", own.rates.dates[rows]),
        column("after", "First date after", own.rates.dates[rows + 1]),
        column("rate_pct", "Rate before (%)", percent(own.rates.values[rows, 0]), 3),
        column("jump_bp", "Jump (bp)", np.diff(own.rates.values[:, 0])[rows] * 1e4, 1),
        column("stands_out", "Beyond chance", [stands_out(test, number) for number in (1, 2)]),
    )


def _narayan_popp(tested: list[SeriesTests]) -> Table:
    rows = [(own, model, test) for own in tested for model, test in own.breaks.items()]
    columns = [
        text_column("series", "Series", (own.name for own, _, _ in rows)),
        text_column("model", "Model", (model for _, model, _ in rows)),
        column("statistic", "Statistic", [test.statistic for *_, test in rows], 4),
        text_column("verdict", "Unit root", (_rejects(test) for *_, test in rows)),
    ]
    for i in (0, 1):
        for key, label, offset in (("break", "Break {} follows", 0), ("after", "Regime {} starts", 1)):
            dates = [own.rates.dates[test.breaks[i] + offset] for own, _, test in rows]
            columns.append(column(f"{key}{i + 1}", label.format(i + 1 + offset), dates))
    columns.append(column("lags", "Lags", [test.lags for *_, test in rows], 0))
    for i, level in enumerate((1, 5, 10)):
        columns.append(
            column(f"critical_{level}", f"Critical at {level}%", [test.critical_values[i] for *_, test in rows], 3)
        )
    return Table("narayan_popp", "Narayan-Popp", tuple(columns))


def _classical(tested: list[SeriesTests]) -> Table:
    names, rows = zip(*((own.name, test) for own in tested for test in own.classical), strict=True)
    columns = (
        text_column("series", "Series", names),
        text_column("test", "Test", (own.test for own in rows)),
        text_column("terms", "About a", (own.terms for own in rows)),
        column("statistic", "Statistic", [own.statistic for own in rows], 3),
        column("p_value", "p-value", [own.p_value for own in rows], 4),
        column("lags", "Lags", [own.lags for own in rows], 0),
        column("stationary", "Stationary at 5%", [bool(own.stationary) for own in rows]),
    )
    return Table("unit_roots", "Without breaks", columns)


def _coefficients(tested: list[SeriesTests]) -> Table:
    words = {"level": "Last rate (ρ − 1)", "impulse": "Impulse θ", "step": "Step δ", "slope": "Slope γ"}
    rows = [
        (own.name, model, f"{words.get(stem, stem.capitalize())} {number}".strip(), value, ratio)
        for own in tested
        for model, test in own.breaks.items()
        for (stem, _, number), value, ratio in zip(
            (term.partition("_") for term in test.terms), test.coefficients, test.t_ratios, strict=True
        )
    ]
    series, models, terms, values, ratios = zip(*rows, strict=True)
    columns = (
        text_column("series", "Series", series),
        text_column("model", "Model", models),
        text_column("term", "Term", terms),
        column("coefficient", "Coefficient (rates in %)", values, 5),
        column("t_ratio", "t-ratio", ratios, 3),
    )
    return Table("coefficients", "Coefficients", columns, main=False)


BREAKS = Analysis(
    "breaks",
    "Structural breaks",
    "Test whether each tenor reverts, and find where its history breaks.",
    "Find breaks",
    BreakSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
)
