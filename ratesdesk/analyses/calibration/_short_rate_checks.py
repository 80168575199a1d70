"""The series described, and the fitted short-rate models checked: for stationarity, by their transforms, and by γ."""

from collections.abc import Mapping

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Floats, Note, RateHistory, Table, Trace, column, text_column, warning
from ratesdesk.quant.models import SHORT_RATE_MODELS, ShortRateFit, TransformChecks, check_transforms, describe_rates

_DECILES = 10


def descriptive_table(rates: RateHistory) -> Table:
    """The paper's Table 2."""
    description = describe_rates(rates.values[:, 0])
    columns = [
        column("observations", "Values", [description.observations], 0),
        column("mean_pct", "Mean (%)", [description.mean_pct], 3),
        column("deviation_pct", "Standard deviation (%)", [description.deviation_pct], 3),
        column("skewness", "Skewness", [description.skewness], 3),
        column("kurtosis", "Kurtosis", [description.kurtosis], 3),
        column("jarque_bera", "Jarque-Bera", [description.jarque_bera], 3),
        column("jarque_bera_p", "Its p-value", [description.jarque_bera_p], 4),
    ]
    for lag, autocorrelation in enumerate(description.autocorrelations, start=1):
        columns.append(column(f"rho{lag}", f"Autocorrelation {lag}", [autocorrelation], 3))
    return Table("descriptive", "Descriptive statistics", tuple(columns))


def stationarity_table(fits: Mapping[str, ShortRateFit]) -> Table:
    verdicts = [fit.model.stationarity() for fit in fits.values()]
    columns = (
        text_column("model", "Model", fits),
        column("stationary", "Stationary", [stationary for stationary, _ in verdicts]),
        text_column("condition", "Condition", (condition for _, condition in verdicts)),
    )
    return Table("stationarity", "Stationarity", columns)


def transforms_section(rates: RateHistory, fits: Mapping[str, ShortRateFit], kept: str) -> Section:
    """Every model's checks, and the probability transforms of the one that is `kept`."""
    checks = {name: check_transforms(fit) for name, fit in fits.items()}
    transforms = fits[kept].transforms
    by_date = (column("date", "Date", rates.dates[1:]), column("probability", kept, transforms, 4))
    return Section(
        tables=(
            _checks_table(checks),
            Table("transforms", "Probability transforms", by_date, main=False),
            _deciles_table(transforms),
        ),
        charts=_transform_charts(kept, checks[kept]),
        notes=_transform_notes(kept, checks[kept]),
    )


def _checks_table(checks: Mapping[str, TransformChecks]) -> Table:
    columns = (
        text_column("model", "Model", checks),
        column("uniform_p", "Uniform, p-value", [check.uniform_p for check in checks.values()], 4),
        column("independent_p", "Independent, p-value", [check.independent_p for check in checks.values()], 4),
    )
    return Table("checks", "Checks", columns)


def _deciles_table(transforms: Floats) -> Table:
    counts, _ = np.histogram(np.clip(transforms, 0, 1), bins=_DECILES, range=(0, 1))
    shares = counts / len(transforms)
    columns = (
        column("decile", "Decile", np.arange(1, _DECILES + 1), 0),
        column("share_pct", "Share (%)", 100 * shares, 1),
    )
    return Table("deciles", "Their deciles", columns, main=False)


def _transform_charts(name: str, check: TransformChecks) -> tuple[Chart, ...]:
    evenness = "are near enough" if check.uniform else "are not"
    pattern = "show none" if check.independent else "do show one"
    return (
        Chart(
            title="Probability transforms",
            x_label="Decile of the forecast",
            y_label="Outcomes (%)",
            traces=(Trace(name, table="deciles", x="decile", y="share_pct", style="bars"),),
            group="transforms",
            caption=f"Under {name} these should all be 10%, and they {evenness}.",
        ),
        Chart(
            title="Transforms over time",
            x_label="Date",
            y_label="Probability",
            traces=(Trace(name, table="transforms", x="date", y="probability", style="points"),),
            group="transforms",
            caption=f"They should show no pattern over time, and they {pattern}.",
        ),
    )


def _transform_notes(name: str, check: TransformChecks) -> tuple[Note, ...]:
    missed = []
    if not check.uniform:
        missed.append("the shape of the moves")
    if not check.independent:
        missed.append("their pattern over time")
    if not missed:
        return ()
    return (warning(f"{name} misses {' and '.join(missed)} (at 5%). Take its extreme quantiles as approximate."),)


def gamma_section(rates: RateHistory, fits: Mapping[str, ShortRateFit]) -> Section:
    """The path of γ in each time-varying model, against the constant γ of OU-CEV."""
    varying = [name for name in fits if SHORT_RATE_MODELS[name].varying]
    if not varying:
        return Section()
    drawn = [*varying, "OU-CEV"] if "OU-CEV" in fits else varying
    columns = [column("date", "Date", rates.dates)]
    traces = []
    for name in drawn:
        columns.append(column(name, f"γ, {name}", np.array(fits[name].gammas), 4))
        traces.append(Trace(name, table="gamma", x="date", y=name, style="line" if name in varying else "dashed"))
    gammas = fits[varying[0]].gammas
    caption = (
        f"γ moves between {gammas.min():.3f} and {gammas.max():.3f}. It also rescales the rate, so small "
        "moves in it matter."
    )
    return Section(
        tables=(Table("gamma", "γ over time", tuple(columns), main=False),),
        charts=(Chart(title="γ over time", x_label="Date", y_label="γ", traces=tuple(traces), caption=caption),),
    )
