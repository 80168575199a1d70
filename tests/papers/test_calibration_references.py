"""Bu, Giet, Hadri and Lubrano's tables, Narayan and Popp's critical values, and reference values."""

import numpy as np
import pytest
from pytest import approx
from statsmodels.tsa.stattools import acf

from ratesdesk.quant.breaks._critical_values import CRITICAL_VALUES, SIZES
from ratesdesk.quant.breaks._narayan_popp import simulated_critical_values
from tests.helpers import column_of
from tests.shared_fits import share_short_rate_fits

# a₁, a₂, b and then γ, or ω, α and β; their standard errors; AIC; BIC.
TABLES_3_AND_4 = {
    "OU": ((-0.259, 1.745, 2.555), (0.120, 0.916, 0.087), 983.82, 996.11),
    "CIR": ((-0.148, 0.992, 0.782), (0.090, 0.509, 0.026), 718.99, 731.28),
    "AG": ((-0.105, 0.023, 0.117), (0.076, 0.013, 0.004), 599.88, 612.17),
    "OU-CEV": ((-0.090, 0.355, 0.193, 1.184), (0.070, 0.308, 0.017, 0.047), 554.35, 570.73),
    "CIR-CEV": ((-0.100, 0.389, 0.193, 1.186), (0.074, 0.382, 0.017, 0.047), 554.13, 570.51),
    "TV-OU-CEV": (
        (-0.100, -0.398, 0.187, -2.105, 3.184, 0.004),
        (0.074, 0.295, 0.006, 0.697, 0.592, 0.001),
        526.90,
        551.48,
    ),
    "TV-CIR-CEV": (
        (-0.114, 0.441, 0.186, -2.087, 3.158, 0.004),
        (0.079, 0.300, 0.006, 0.693, 0.587, 0.001),
        526.67,
        551.25,
    ),
}


def test_monthly_eurodollar_tables_2_3_and_4(cli, shared, monkeypatch):
    share_short_rate_fits(monkeypatch)
    file = shared("us_fred_med1_eurodollar_1m_monthly.csv")
    result = cli("short-rate", file, "--end=2007-12-31")
    (description,) = result["tables"]["descriptive"]
    keys = "observations", "mean_pct", "deviation_pct", "skewness", "kurtosis", "jarque_bera"
    assert [description[key] for key in keys] == approx([444, 6.778, 3.541, 1.081, 4.719, 141.149], abs=5e-4)
    # The usual estimator is up to 0.0025 above the paper's, which does not give its formula.
    rhos = [description[f"rho{lag}"] for lag in range(1, 7)]
    rates = np.loadtxt(file, delimiter=",", skiprows=1, usecols=1)
    assert rhos == approx(acf(rates[:444], nlags=6)[1:])
    assert rhos == approx([0.978, 0.944, 0.916, 0.891, 0.869, 0.851], abs=2.5e-3)

    rows = {row["model"]: row for row in result["tables"]["models"]}
    for name, (values, errors, aic, bic) in TABLES_3_AND_4.items():
        row = rows[name]
        varying = name.startswith("TV")
        keys = ("a1", "a2", "b", "omega", "alpha", "beta") if varying else ("a1", "a2", "b", "gamma")[: len(values)]
        assert [row[key] for key in keys] == approx(values, abs=3e-3 if varying else 5e-4), name
        assert [row[f"{key}_se"] for key in keys] == approx(errors, abs=4e-3 if varying else 1e-3), name
        assert (row["aic"], row["bic"]) == approx((aic, bic), abs=0.01 if varying else 0.005), name


def test_narayan_popp_on_h15(cli, shared):
    words = "--frequency=weekly", "--start=2006-01-01", "--end=2011-12-31", "--columns=1Y,5Y"
    result = cli("breaks", shared("us_fed_h15_cmt_daily_1962_2024.csv"), *words)
    statistics = column_of(result, "narayan_popp", "statistic")
    assert statistics == approx([-4.5083, -4.0622, -3.9071, -1.9116, -3.4539, -2.9775], abs=5e-5)
    breaks = [(row["break1"], row["break2"], row["lags"]) for row in result["tables"]["narayan_popp"]]
    assert breaks == [("2007-08-10", "2008-06-06", 8)] * 3 + [("2008-06-06", "2009-05-29", 0)] * 3


@pytest.mark.parametrize(("model", "size"), [("M1", 50), ("M1", 100), ("M1", 300), ("M2", 100), ("M0", 100)])
def test_simulated_critical_values_agree_with_the_table(model, size):
    simulated = simulated_critical_values(model, size, 3_000, seed=1)
    assert (np.abs(simulated - CRITICAL_VALUES[model][SIZES.index(size)]) < [0.2, 0.1, 0.1]).all(), simulated


def test_the_copula_of_eurodollar_and_libor(cli, shared):
    """As in the paper, each margin is fitted to all of its own history."""
    files = shared("us_fred_ded1_eurodollar_1m_daily.csv"), shared("gb_libor_all_tenors_daily_1986_2024.csv")
    words = "--columns=1M", "--frequency=weekly", "--aggregate=mean", "--second-aggregate=last", "--end=2007-12-31"
    rows = {row["model"]: row for row in cli("copula", *files, *words)["tables"]["models"]}
    assert [rows[name]["aic"] for name in ("SJC", "TV-SJC-restricted")] == approx([-31, -149], abs=1)
    assert (rows["TV-SJC"]["aic"], rows["TV-SJC"]["beta_upper"]) == approx((-149, -48), abs=4)


def test_chang_s_table_4_simulates_to_its_stationary_distribution(cli):
    last = cli("scenarios", "--model=log-ou-typed", "--paths=50000", "--time-step=quarterly")["tables"]["horizon"][0]
    spread = np.exp(1.645 * 0.941 / np.sqrt(2 * 2.559))
    assert (last["p05_pct"], last["p50_pct"], last["p95_pct"]) == approx(
        (0.436 / spread, 0.436, 0.436 * spread), rel=0.015
    )


def test_the_paper_s_time_varying_model_runs_away_and_is_not_kept_unasked(cli, refusal, shared, monkeypatch):
    share_short_rate_fits(monkeypatch)
    words = shared("us_fred_med1_eurodollar_1m_monthly.csv"), "--end=2007-12-31", "--model=short-rate"
    assert cli("scenarios", *words)["findings"][0].endswith("The model is CEV.")
    chosen = cli("scenarios", *words, "--use=TV-CIR-CEV")
    assert "of the paths run away" in chosen["warnings"]
    assert 10 < chosen["tables"]["horizon"][0]["p95_pct"] < 20
    assert "Too many paths run away" in refusal("scenarios", *words, "--use=TV-CIR-CEV", "--horizon=30")
