"""Where to cut off, and whether the scorecard's probabilities hold on validation."""

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.analyses.credit._loan_book import LoanBook
from ratesdesk.analyses.credit._scorecard_settings import ScorecardSettings
from ratesdesk.core import Chart, Floats, Note, Table, Trace, column, info, text_column, warning
from ratesdesk.quant.credit import UNSTABLE_PSI, CalibrationTest, CutOffs, Scale, Stability, looks_balanced

_THE_SCORE = "The score"


def cut_off_section(cut_offs: CutOffs, scale: Scale, book: LoanBook, settings: ScorecardSettings) -> Section:
    bad_rates_pct = 100 * cut_offs.approved_bad / np.where(cut_offs.approves_anyone, cut_offs.approved, np.nan)
    columns = (
        column("score", "Approve from", cut_offs.scores, scale.decimals),
        column("approved_pct", "Approved (%)", 100 * cut_offs.approved / cut_offs.applicants, 1),
        column("bad_rate_pct", "Their bad rate (%)", bad_rates_pct, 2),
        column("cost", "Cost of errors per 100, in good loans", 100 * cut_offs.costs / cut_offs.applicants, 1),
        column("chosen", "Chosen", cut_offs.scores == cut_offs.break_even),
    )
    chosen_row = (cut_offs.chosen, cut_offs.chosen + 1)
    chart = Chart(
        title="Choosing the cut-off",
        x_label="Approve from this score",
        y_label="%",
        traces=(
            Trace("Approved (%)", table="cut_offs", x="score", y="approved_pct"),
            Trace("Their bad rate (%)", table="cut_offs", x="score", y="bad_rate_pct"),
            Trace("Cut-off", table="cut_offs", x="score", y="approved_pct", style="points", rows=chosen_row),
        ),
        caption="A higher cut-off approves fewer, and fewer of them default.",
    )
    return Section(
        tables=(Table("cut_offs", "Cut-offs", columns, main=False),),
        charts=(chart,),
        notes=(_default_rate_note(book),) if settings.default_rate is None else (),
        finding=_cut_off_finding(cut_offs, bad_rates_pct, settings.cost_ratio),
    )


def _cut_off_finding(cut_offs: CutOffs, bad_rates_pct: Floats, cost_ratio: float) -> str:
    advice = f"If a bad loan costs {cost_ratio:g} good ones, approve from {cut_offs.break_even:g}."
    chosen = cut_offs.chosen
    if not cut_offs.approves_anyone[chosen]:
        return f"{advice} That approves no one."
    return (
        f"{advice} That approves {cut_offs.approved[chosen] / cut_offs.applicants:.0%} of validation applicants, "
        f"with a bad rate of {bad_rates_pct[chosen]:.1f}% against {cut_offs.bad_rate:.1%} for all."
    )


def _default_rate_note(book: LoanBook) -> Note:
    text = (
        "Probabilities assume that the portfolio defaults as often as the sample. "
        "If the sample was balanced, give the true rate."
    )
    return warning(text, "default_rate") if looks_balanced(book.development) else info(text, "default_rate")


def reliability_section(test: CalibrationTest, stability: Stability, scale: Scale) -> Section:
    calibration_columns = (
        column("score_from", "Score from", test.lowest_scores, scale.decimals),
        column("rows", "Rows", test.rows, 0),
        column("predicted_pct", "Predicted (%)", 100 * test.predicted / test.applicants, 2),
        column("observed_pct", "Observed (%)", 100 * test.observed / test.applicants, 2),
    )
    stability_columns = (
        text_column("variable", "Of", [_THE_SCORE, *stability.of_variables]),
        column("psi", "PSI", [stability.of_score, *stability.of_variables.values()], 4),
    )
    return Section(
        tables=(
            Table("calibration", "Calibration", calibration_columns, main=False),
            Table("stability", "Stability", stability_columns, main=False),
        ),
        charts=(_calibration_chart(test, stability),),
        notes=_reliability_warnings(test, stability),
    )


def _calibration_chart(test: CalibrationTest, stability: Stability) -> Chart:
    predicted_rate = test.predicted.sum() / test.applicants.sum()
    observed_rate = test.observed.sum() / test.applicants.sum()
    table, x = "calibration", "predicted_pct"
    return Chart(
        title="Predicted and observed defaults",
        x_label="Predicted (%)",
        y_label="Observed (%)",
        traces=(
            Trace("Perfect", table=table, x=x, y="predicted_pct", style="dashed", colour=7),
            Trace("Tenths of the score", table=table, x=x, y="observed_pct", style="points", colour=0),
        ),
        caption=(
            f"On validation it predicts {predicted_rate:.1%} and sees {observed_rate:.1%}; "
            f"Hosmer and Lemeshow's p-value is {test.p_value:.2g}. The score's PSI is {stability.of_score:.3f}."
        ),
    )


def _reliability_warnings(test: CalibrationTest, stability: Stability) -> tuple[Note, ...]:
    notes = []
    unstable = stability.unstable_variables
    if stability.score_is_unstable:
        unstable = [_THE_SCORE, *unstable]
    if unstable:
        notes.append(warning(f"Unstable between the samples, with a PSI over {UNSTABLE_PSI:g}: {', '.join(unstable)}."))
    if test.clearly_off:
        notes.append(warning("On validation the probabilities of default are clearly off. The ranking may still hold."))
    return tuple(notes)
