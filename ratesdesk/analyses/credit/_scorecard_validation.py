"""How the models do on both samples, where to cut off, and whether the scorecard's probabilities hold."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from ratesdesk.analyses.common import Section
from ratesdesk.analyses.credit._loan_book import LoanBook
from ratesdesk.analyses.credit._scorecard_settings import ScorecardSettings
from ratesdesk.core import (
    Array,
    Chart,
    Figure,
    Floats,
    Progress,
    Table,
    Trace,
    column,
    info,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.credit import Counts, Ranking, Scorecard, ScorecardFit, stability

_ROC_POINTS, _BANDS, _GROUPS = 200, 20, 10
_OVERFIT, _SHIFTED = 0.05, 0.1


def performance(book: LoanBook, risks: dict[str, dict[str, Floats]], progress: Progress) -> Section:
    """`risks` by model and sample rise with the chance of default. The scorecard's are minus its scores."""
    rankings = {}
    for model, own in risks.items():
        for name, sample in book.samples.items():
            progress.check()
            rankings[model, name] = Ranking.of(own[name], sample.bad, sample.weights)
    auc, error = np.array([own[3:] for own in rankings.values()]).T
    columns = (
        text_column("model", "Model", (model for model, _ in rankings)),
        text_column("sample", "Sample", (sample for _, sample in rankings)),
        column("auc", "AUC (c)", auc, 4),
        column("auc_low", "95% from", np.maximum(auc - 1.96 * error, 0), 4),
        column("auc_high", "95% to", np.minimum(auc + 1.96 * error, 1), 4),
        column("gini", "Gini", 2 * auc - 1, 4),
        column("ks", "KS", [own.ks for own in rankings.values()], 4),
        column("rows", "Rows", [len(book.samples[sample].bad) for _, sample in rankings], 0),
    )
    curves, spreads = {}, {}
    for (model, name), ranked in rankings.items():
        good, bad = 100 * ranked.roc
        kept = np.unique(np.searchsorted(good + bad, np.linspace(0, good[-1] + bad[-1], _ROC_POINTS)))
        curves[f"{model}, {name}"] = (
            column("good_pct", "Good rejected (%)", good[kept], 2),
            column("bad_pct", "Bad rejected (%)", bad[kept], 2),
        )
        if name == "validation":
            values = -ranked.risks if model == "scorecard" else 100 * ranked.risks
            edges = np.histogram_bin_edges(values, _BANDS)
            shares = (
                100 * np.histogram(values, edges, weights=own)[0] / own.sum() for own in (ranked.good, ranked.bad)
            )
            pair = (
                column(f"{who.lower()}_pct", f"{who} (%)", own, 2)
                for who, own in zip(("Good", "Bad"), shares, strict=True)
            )
            spreads[model] = column("value", "Score, or probability (%)", (edges[1:] + edges[:-1]) / 2, 1), *pair
    roc, spread = (
        stacked("roc", "ROC", "curve", "Model and sample", curves),
        stacked("distributions", "Distributions", "model", "Model", spreads),
    )
    charts, spans = [], roc.groups("curve")
    for name in reversed(book.samples):
        traces = tuple(Trace(model, "roc", "good_pct", "bad_pct", rows=spans[f"{model}, {name}"]) for model in risks)
        caption = "The nearer a curve is to the top left corner, the better its model tells bad from good."
        charts.append(Chart(f"ROC, {name}", "Good rejected (%)", "Bad rejected (%)", traces, None, "roc", caption))
    for model, rows in spread.groups("model").items():
        traces = tuple(Trace(who, "distributions", "value", f"{who.lower()}_pct", rows=rows) for who in ("Good", "Bad"))
        across, caption = (
            "Score" if model == "scorecard" else "Probability of default (%)",
            "On validation. The less they overlap, the better.",
        )
        charts.append(
            Chart(f"Good and bad: {model}", across, "Share of the class (%)", traces, None, "spread", caption)
        )
    learnt, held = (rankings["scorecard", name] for name in book.samples)
    others = {
        model: own.auc for (model, name), own in rankings.items() if name == "validation" and model != "scorecard"
    }
    finding = (
        f"On validation its AUC is {held.auc:.3f} ± {1.96 * held.auc_error:.3f}, against {learnt.auc:.3f} "
        "in development."
    )
    if others:
        best = max(others, key=others.__getitem__)
        finding += f" The best of the models fitted for comparison, {best}, has {others[best]:.3f}."
    notes = []
    if held.auc - 1.96 * held.auc_error <= 0.5:
        notes.append(warning("On validation the scorecard does no better than chance might. Do not use it."))
    elif learnt.auc - held.auc > max(_OVERFIT, 1.96 * held.auc_error):
        notes.append(
            warning("The scorecard does clearly worse on validation: it is overfitted, or the applicants have changed.")
        )
    return Section(
        (Table("performance", "Performance", columns), roc, spread),
        tuple(charts),
        tuple(notes),
        finding,
        (
            Figure("Validation AUC", f"{held.auc:.3f}"),
            Figure("Gini", f"{2 * held.auc - 1:.3f}"),
            Figure("KS", f"{held.ks:.3f}"),
        ),
    )


def _portfolio_weights(book: LoanBook, name: str, settings: ScorecardSettings) -> Floats:
    """With bad applicants weighted as the portfolio's default rate requires."""
    sample = book.samples[name]
    weights = np.ones(len(sample.bad)) if sample.weights is None else sample.weights
    if settings.default_rate is None:
        return weights
    shift = scipy.special.logit(settings.default_rate / 100) - scipy.special.logit(book.samples["development"].bad_rate)
    return weights * np.where(sample.bad, np.exp(shift), 1)


def cut_off(
    book: LoanBook, card: Scorecard, scores: dict[str, Floats], settings: ScorecardSettings
) -> tuple[float, Section]:
    """The lowest score that is approved: there, a loan's expected loss and profit are equal."""
    scale, unit = card.scale, 10**card.scale.decimals
    cut = math.ceil(round((scale.even + scale.slope * math.log(settings.cost_ratio)) * unit, 9)) / unit
    held = scores["validation"]
    ranked = Ranking.of(-held, book.samples["validation"].bad, _portfolio_weights(book, "validation", settings))
    cuts = np.union1d(np.round(np.quantile(held, np.linspace(0, 0.98, 50)), scale.decimals), cut)
    refused = np.searchsorted(-ranked.risks, cuts)
    good, bad = (own.sum() - np.append(0, np.cumsum(own))[refused] for own in (ranked.good, ranked.bad))
    total, approved = ranked.good.sum() + ranked.bad.sum(), good + bad
    columns = (
        column("score", "Approve from", cuts, scale.decimals),
        column("approved_pct", "Approved (%)", 100 * approved / total, 1),
        column(
            "bad_rate_pct", "Their bad rate (%)", 100 * bad / np.where(approved > 1e-9 * total, approved, np.nan), 2
        ),
        column(
            "cost",
            "Cost of errors per 100, in good loans",
            100 * (settings.cost_ratio * bad + ranked.good.sum() - good) / total,
            1,
        ),
        column("chosen", "Chosen", cuts == cut),
    )
    at, everyone = int(np.searchsorted(cuts, cut)), ranked.bad.sum() / total
    finding = f"If a bad loan costs {settings.cost_ratio:g} good ones, approve from {cut:g}. That approves "
    if np.isnan(rate := columns[2].values[at]):
        finding += "no one."
    else:
        finding += f"{approved[at] / total:.0%} of validation applicants, "
        finding += f"with a bad rate of {rate:.1f}% against {everyone:.1%} for all."
    traces = (
        *(Trace(own.label, "cut_offs", "score", own.key) for own in columns[1:3]),
        Trace("Cut-off", "cut_offs", "score", "approved_pct", "points", rows=(at, at + 1)),
    )
    chart = Chart(
        "Choosing the cut-off",
        "Approve from this score",
        "%",
        traces,
        caption="A higher cut-off approves fewer, and fewer of them default.",
    )
    text = (
        "Probabilities assume that the portfolio defaults as often as the sample. If the sample was "
        "balanced, give the true rate."
    )
    level = warning if book.samples["development"].bad_rate > 0.4 else info
    notes = (level(text, "default_rate"),) * (settings.default_rate is None)
    return cut, Section((Table("cut_offs", "Cut-offs", columns, main=False),), (chart,), notes, finding)


def reliability(
    book: LoanBook,
    fit: ScorecardFit,
    places: dict[str, list[Array]],
    scores: dict[str, Floats],
    settings: ScorecardSettings,
) -> Section:
    """Calibration and stability, in the development sample's tenths of the score."""
    edges = np.unique(np.quantile(scores["development"], np.arange(1, _GROUPS) / _GROUPS, method="higher"))
    groups = {name: np.searchsorted(edges, own, side="right") for name, own in scores.items()}

    def shift(own: Sequence[Array], size: int) -> float:
        counts = (
            Counts.of(values, size, sample.bad, sample.weights)
            for values, sample in zip(own, book.samples.values(), strict=True)
        )
        return stability(*(found.total / found.unit for found in counts))

    shifts = {"The score": shift(list(groups.values()), len(edges) + 1)}
    for number, own in enumerate(fit.used):
        shifts[f"{own.bins.name} "] = shift([both[number] + 1 for both in places.values()], len(own.bins) + 1)
    held, weights = book.samples["validation"], _portfolio_weights(book, "validation", settings)
    group, risk = groups["validation"], fit.model.scale.probability(scores["validation"])
    filled = np.bincount(group) > 0
    # The variance if the probabilities are right. That of the residuals would vanish in a tenth with no default.
    good, bad = (np.average(weights[own], weights=weights[own]) for own in (~held.bad, held.bad))
    spread = risk * (1 - risk) * (bad * (1 - risk) + good * risk)
    total, expected, seen, variance = (np.bincount(group, weights * own)[filled] for own in (1, risk, held.bad, spread))
    p_value = scipy.special.chdtrc(len(total), np.sum((seen - expected) ** 2 / np.maximum(variance, total**2 * 1e-12)))
    columns = (
        column("score_from", "Score from", np.append(np.nan, edges)[: len(filled)][filled], fit.model.scale.decimals),
        column("rows", "Rows", np.bincount(group)[filled], 0),
        column("predicted_pct", "Predicted (%)", 100 * expected / total, 2),
        column("observed_pct", "Observed (%)", 100 * seen / total, 2),
    )
    traces = (
        Trace("Perfect", "calibration", "predicted_pct", "predicted_pct", "dashed", colour=7),
        Trace("Tenths of the score", "calibration", "predicted_pct", "observed_pct", "points", colour=0),
    )
    caption = (
        f"On validation it predicts {expected.sum() / total.sum():.1%} and sees {seen.sum() / total.sum():.1%}; "
        f"Hosmer and Lemeshow's p-value is {p_value:.2g}. The score's PSI is {shifts['The score']:.3f}."
    )
    notes = []
    if moved := [name.strip() for name, own in shifts.items() if own > _SHIFTED]:
        notes.append(warning(f"Unstable between the samples, with a PSI over {_SHIFTED:g}: {', '.join(moved)}."))
    if p_value < 0.001 and np.abs(seen - expected).sum() > 0.2 * expected.sum():
        notes.append(warning("On validation the probabilities of default are clearly off. The ranking may still hold."))
    stable = text_column("variable", "Of", map(str.strip, shifts)), column("psi", "PSI", list(shifts.values()), 4)
    return Section(
        (Table("calibration", "Calibration", columns, main=False), Table("stability", "Stability", stable, main=False)),
        (Chart("Predicted and observed defaults", "Predicted (%)", "Observed (%)", traces, caption=caption),),
        tuple(notes),
    )
