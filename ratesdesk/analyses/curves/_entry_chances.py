"""The probabilities of entry into a currency union that a hazard implies, as a table, a chart and a sentence."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Figure, Floats, Table, Trace, add_years, column, info, warning
from ratesdesk.quant import entry_probability
from ratesdesk.quant.convergence import hazard_interval, median_years_to_entry

DAYS_A_YEAR = 365.25
_HORIZONS = np.arange(1, 11)  # years
_HEADLINE_HORIZONS = (3, 5, 10)
_LEAST_HAZARD_FOR_MEDIAN = 0.01  # below this, the median lies too far off to be worth a mention


@dataclass(frozen=True)
class Outlook:
    """A hazard of entry a year, and the dates that place it in time."""

    hazard: float  # NaN where it is not identified
    standard_error: float | None  # None where the hazard was typed in
    today: datetime.date | None  # from which the years are counted
    earliest: datetime.date | None
    survey: datetime.date | None

    @property
    def wait(self) -> float:
        """The years until entry is possible."""
        return max(self.years_to(self.earliest), 0)

    def years_to(self, date: datetime.date | None) -> float:
        return (date - self.today).days / DAYS_A_YEAR if date and self.today else 0.0

    def probabilities(self, hazard: float, years: ArrayLike) -> Floats:
        """Of entry within each of `years`, at its own hazard or another."""
        if np.isnan(hazard):
            return np.full(np.shape(years), np.nan)
        return entry_probability(hazard, years, self.wait)


def entry_section(outlook: Outlook) -> Section:
    """A hazard that is not identified gives only the table, with no numbers in it."""
    table = _entry_table(outlook)
    if np.isnan(outlook.hazard):
        return Section(tables=(table,))

    by_horizon = dict(zip(_HORIZONS.tolist(), table["probability"].values, strict=True))
    finding = f"Entry within five years has a probability of {by_horizon[5]:.0%}"
    if outlook.hazard > _LEAST_HAZARD_FOR_MEDIAN:
        finding += f", and is as likely as not within {median_years_to_entry(outlook.hazard, outlook.wait):.1f} years"
    survey = _survey_section(outlook)
    notes = list(survey.notes)
    if outlook.standard_error is not None:
        text = "Any narrowing of long spreads is read as entry, so this has meaning only for a real candidate."
        notes.append(info(f"{text} The probabilities are implied by prices, and include any premium for risk."))
    return Section(
        tables=(table, *survey.tables),
        charts=(_entry_chart(outlook, with_survey=bool(survey.tables)),),
        notes=tuple(notes),
        finding=f"{finding}. {survey.finding}".rstrip(),
        figures=tuple(Figure(f"Within {years} years", f"{by_horizon[years]:.0%}") for years in _HEADLINE_HORIZONS),
    )


def _entry_table(outlook: Outlook) -> Table:
    columns = [column("years", "Within (years)", _HORIZONS, 0)]
    if outlook.today:
        dates = add_years(np.array([outlook.today], "datetime64[D]"), _HORIZONS.astype(float))
        columns.append(column("date", "By", dates))
    columns.append(column("probability", "Probability", outlook.probabilities(outlook.hazard, _HORIZONS), 4))
    if outlook.standard_error is not None:
        interval = hazard_interval(outlook.hazard, outlook.standard_error)
        columns.append(column("low", "95% interval, low", outlook.probabilities(interval.low, _HORIZONS), 4))
        columns.append(column("high", "95% interval, high", outlook.probabilities(interval.high, _HORIZONS), 4))
    return Table("entry", "Probability of entry", tuple(columns))


def _survey_section(outlook: Outlook) -> Section:
    if outlook.survey is None:
        return Section()
    years = outlook.years_to(outlook.survey)
    if years < 0:
        return Section(notes=(warning(f"The survey date is before {outlook.today}, so it is not shown.", "survey"),))
    probabilities = outlook.probabilities(outlook.hazard, [years])
    columns = (
        column("date", "Survey date", [np.datetime64(outlook.survey)]),
        column("years", "Within (years)", [years], 2),
        column("probability", "Probability by then", probabilities, 4),
    )
    return Section(
        tables=(Table("survey", "Survey", columns),),
        finding=f"By the survey's date, {outlook.survey}, it is {probabilities[0]:.0%}.",
    )


def _entry_chart(outlook: Outlook, *, with_survey: bool) -> Chart:
    traces = []
    if outlook.standard_error is not None:
        band = Trace(label="95% interval", table="entry", x="years", y="low", style="band", upper="high", colour=0)
        traces.append(band)
    traces.append(Trace(label="Implied by the hazard", table="entry", x="years", y="probability", colour=0))
    if with_survey:
        label = f"Survey: {outlook.survey}"
        traces.append(Trace(label=label, table="survey", x="years", y="probability", style="points", colour=1))
    return Chart(
        title="Probability of entry",
        x_label=f"Years from {outlook.today}" if outlook.today else "Years",
        y_label="Probability",
        traces=tuple(traces),
    )
