"""Unit roots and structural breaks: is the whole history one regime?"""

import datetime

import numpy as np

from ratesdesk.analyses.calibration._break_search import BreakSettings, find_breaks
from ratesdesk.analyses.calibration._breaks_tables import (
    break_dates_table,
    classical_table,
    coefficients_table,
    histories_table,
    narayan_popp_table,
)
from ratesdesk.analyses.common import Analysis, Input, Kind, data_notes, has_market_history
from ratesdesk.core import Chart, Figure, Handle, Job, Note, Progress, Report, Table, Trace, info, listing, warning
from ratesdesk.quant.breaks import DATING_MODEL, Reversion, SeriesTests, reversion_of

_METHOD_NOTES = (
    info(
        f"The verdict is at 5%, by ADF about a level or a trend without breaks, and by {DATING_MODEL} with them. "
        "The test always names two dates: the largest jumps."
    ),
    info("M0's critical values are simulated. M1's and M2's are Narayan and Popp's, interpolated by sample size."),
)


def _run(job: Job, settings: BreakSettings, progress: Progress) -> Report:
    dataset = job.dataset("rates")
    tested, search_notes = find_breaks(dataset.rates, settings, progress)
    reversion = reversion_of(tested)
    latest = max(tested, key=lambda series: series.last)
    histories = histories_table(tested)
    break_dates = break_dates_table(tested)
    without_breaks = len(reversion.to_a_level) + len(reversion.about_a_trend)
    return Report(
        title="Structural breaks",
        findings=(f"{_verdict(reversion)} {_last_break(latest)}",),
        figures=(
            Figure("Revert without breaks", f"{without_breaks} of {len(tested)}"),
            Figure("Revert with breaks", f"{len(reversion.with_breaks)} of {len(tested)}"),
            Figure("Last break", str(latest.last.before)),
            Figure("Rows after it", f"{np.sum(dataset.rates.dates >= latest.last.after):,}"),
        ),
        charts=_charts(tested, latest, histories, break_dates),
        tables=(
            narayan_popp_table(tested),
            classical_table(tested),
            coefficients_table(tested),
            break_dates,
            histories,
        ),
        notes=(*search_notes, *_doubts(reversion, latest), *_METHOD_NOTES, *data_notes(dataset, dataset.rates)),
    )


def _verdict(reversion: Reversion) -> str:
    ways = {
        "only once two breaks are allowed for, which favours the data after them": reversion.only_with_breaks,
        "to one level without any break, which favours the whole history": reversion.to_a_level,
        "about a trend, with no break needed, so no one level fits the whole history": reversion.about_a_trend,
    }
    sentences = [
        f"{listing(names)} {'revert' if len(names) > 1 else 'reverts'} {way}." for way, names in ways.items() if names
    ]
    if not sentences:
        return "No series clearly reverts, with or without breaks, so treat any long-run level with care."
    if reversion.never:
        sentences.append(f"For {listing(reversion.never)} a unit root stands either way.")
    return " ".join(sentences)


def _last_break(latest: SeriesTests) -> str:
    last = latest.last
    subject = "The last clear break" if last.clear else "The last break"
    return f"{subject} follows {last.before}, in {latest.name}; the data after it start on {last.after}."


def _doubts(reversion: Reversion, latest: SeriesTests) -> list[Note]:
    notes = []
    if reversion.dissenting:
        cases = listing(f"{series} under {model}" for series, model in reversion.dissenting)
        notes.append(info(f"Where {DATING_MODEL} does not, another model rejects a unit root at 5%: {cases}."))
    if not latest.last.clear:
        text = f"The last break, in {latest.name}, is no larger than chance would give. It may be no break at all."
        notes.append(warning(text))
    return notes


def _charts(tested: list[SeriesTests], latest: SeriesTests, histories: Table, break_dates: Table) -> tuple[Chart, ...]:
    """A chart for each series, beginning with the one that has the `latest` break."""
    start = latest.last.after
    handle = Handle(
        date=datetime.date.fromisoformat(str(start)),
        command="log-ou-windows",
        setting="after",
        invitation=f"Calibrate from {start}",
    )
    history_rows = histories.groups("series")
    break_rows = break_dates.groups("series")

    def chart(name: str) -> Chart:
        history = Trace(name, table=histories.name, x="date", y="rate_pct", rows=history_rows[name])
        breaks = Trace(
            "Last date before a break",
            table=break_dates.name,
            x="date",
            y="rate_pct",
            style="points",
            rows=break_rows[name],
        )
        return Chart(
            title=f"{name} and its breaks",
            x_label="Date",
            y_label="Rate (%)",
            traces=(history, breaks),
            group="breaks",
            handle=handle,
        )

    others = [series for series in tested if series is not latest]
    return tuple(chart(series.name) for series in [latest, *others])


BREAKS = Analysis(
    command="breaks",
    title="Structural breaks",
    summary="Test whether each tenor reverts, and find where its history breaks.",
    action="Find breaks",
    settings=BreakSettings,
    run=_run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
)
