from datetime import date, timedelta
from functools import partial

import numpy as np
from pytest import approx

from ratesdesk.analyses.calibration import _forecasters
from ratesdesk.analyses.calibration._forecasters import FORECASTERS
from tests.helpers import TREASURY, as_csv, column_of, weekly, with_a_break


def ranked(result):
    return {(row["model"], row["window"]): row for row in result["tables"]["ranking"]}


def test_the_true_model_wins_with_honest_bands(cli, csv):
    result = cli("backtest", csv(as_csv(weekly(3_000))), "--models=log-ou", "--windows=whole", "--origins=100")
    best, walk = result["tables"]["ranking"]
    assert (best["model"], walk["model"], walk["crps_ratio"]) == ("Log-OU", "Random walk", approx(1))
    assert best["crps_ratio"] < 0.7
    assert best["p_value"] < 0.01
    assert (best["within_50_pct"], best["within_90_pct"]) == (approx(50, abs=7), approx(90, abs=4))
    assert len(result["tables"]["scores"]) == 2 * 2 * 3
    assert np.mean(column_of(result, "scores", "crps_ratio")[:6]) == approx(best["crps_ratio"])


def test_on_a_random_walk_its_bands_are_honest_and_nothing_clearly_wins(cli, csv):
    levels = 30 + 0.1 * np.cumsum(np.random.default_rng(2).standard_normal(6_000))
    rows = ([date(1900, 1, 5) + timedelta(weeks=n), level] for n, level in enumerate(levels.round(4)))
    words = "--models=log-ou", "--windows=whole", "--origins=200", "--horizons=0.25", "--unit=percent"
    result = cli("backtest", csv(as_csv([["Date", "Rate"], *rows])), *words)
    walk = ranked(result)["Random walk", "whole"]
    assert walk["within_90_pct"] == approx(90, abs=5)
    assert walk["crps_bp"] == approx(10 * np.sqrt(13 / np.pi), rel=0.12)
    assert ranked(result)["Log-OU", "whole"]["crps_ratio"] > 0.98


def test_after_a_break_the_later_window_wins(cli, csv):
    rows = with_a_break(900, 300)
    result = cli("backtest", csv(as_csv(rows)), "--models=log-ou")
    assert next(iter(ranked(result))) == ("Log-OU", "after-break")
    assert str(rows[301][0]) in column_of(result, "origins", "after")


def test_no_forecast_sees_a_later_rate(cli, monkeypatch):
    """Every model's forecast from one date is the same whether the data end five years later or eight."""
    forecasts = []

    def recorded(forecaster):
        def draws(known, request):
            if str(known.rates.dates[-1]) != "2010-12-31":
                return np.zeros((1, len(known.rates.names), request.paths))
            forecasts.append(forecaster.draws(known, request))
            return forecasts[-1]

        return forecaster._replace(draws=draws)

    quick_bgm = partial(_forecasters.BGMSettings, ar_lags=0, garch_orders="1,1")  # with no search for the orders
    monkeypatch.setattr(_forecasters, "BGMSettings", quick_bgm)
    for name, forecaster in list(FORECASTERS.items()):
        monkeypatch.setitem(FORECASTERS, name, recorded(forecaster))
    words = "--columns=1Y,2Y,5Y", "--first-origin=2010-12-31", "--origins=4", "--horizons=0.25", "--paths=2000"
    for end in ("2015-12-31", "2018-12-31"):
        cli("backtest", TREASURY, *words, "--models", ",".join(FORECASTERS), "--end", end)
    half = len(forecasts) // 2
    assert half >= 5
    assert all(np.array_equal(a, b, equal_nan=True) for a, b in zip(forecasts[:half], forecasts[half:], strict=True))
    last = cli("import", TREASURY, "--end=2010-12-31")["tables"]["rates"][-1]
    for draws in forecasts[:4]:  # each forecasts the quotes themselves
        assert 100 * np.median(draws[0], axis=1) == approx([last[name] for name in ("1Y", "2Y", "5Y")], abs=0.3)


def test_a_model_that_cannot_be_fitted_is_named(cli, refusal, csv):
    rows = weekly(400)
    rows[5][1] = -0.1
    words = "backtest", csv(as_csv(rows)), "--windows=whole", "--origins=4"
    result = cli(*words, "--models=log-ou,hjm")
    assert {model for model, _ in ranked(result)} == {"HJM", "Random walk"}
    assert "Log-OU is not ranked" in result["warnings"]
    assert "may well be luck" in result["warnings"]
    assert "(--shift)" in refusal(*words, "--models=log-ou")
