"""Histories of curves against QuantLib's bootstrap and the nelson-siegel-svensson package."""

import ctypes
import os
import warnings
from contextlib import contextmanager, suppress
from datetime import date

import numpy as np
import QuantLib as ql
from nelson_siegel_svensson.calibrate import calibrate_nss_ols

from ratesdesk.quant import Bootstrap, MaxSmoothness, MonotoneConvex, Quotes, SmithWilson, Svensson, fit_curve_history
from tests.benchmarks.data import best, shared_history


def quantlib_ways(years, rates):
    """Log-linear discount factors, its quickest interpolation, on a null calendar."""
    today = ql.Settings.instance().evaluationDate = ql.Date.from_date(date(2016, 12, 15))
    counter, tenors = ql.SimpleDayCounter(), [ql.Period(int(tenor), ql.Years) for tenor in years]
    schedules = [ql.MakeSchedule(today, today + tenor, ql.Period(6, ql.Months)) for tenor in tenors]
    par = ql.makeQuoteHandle(100.0)

    def bonds():
        for row in rates.tolist():
            helpers = [
                ql.FixedRateBondHelper(par, 0, 100.0, s, [r], counter) for s, r in zip(schedules, row, strict=True)
            ]
            yield ql.PiecewiseLogLinearDiscount(today, helpers, counter).discount(years[-1])

    def swaps():
        quotes, calendar = [ql.SimpleQuote(0.0) for _ in tenors], ql.NullCalendar()
        index = ql.IborIndex("x", ql.Period(1, ql.Years), 0, ql.JPYCurrency(), calendar, ql.Unadjusted, False, counter)
        helpers = [
            ql.SwapRateHelper(ql.QuoteHandle(quote), tenor, calendar, ql.Semiannual, ql.Unadjusted, counter, index)
            for quote, tenor in zip(quotes, tenors, strict=True)
        ]
        curve = ql.PiecewiseLogLinearDiscount(today, helpers, counter)
        for row in rates.tolist():
            for quote, rate in zip(quotes, row, strict=True):
                quote.setValue(rate)
            yield curve.discount(years[-1])

    return {"bond helpers built for each date": bonds, "swap helpers kept, with moving quotes": swaps}


def exact_fits():
    history = shared_history("jp_mof_jgbcme_all_en_2026.csv")
    rates = history.values[~np.isnan(history.values).any(axis=1) & (history.dates <= np.datetime64("2016-12-30"))]
    years, times = history.tenors, []

    def ours(method):
        return fit_curve_history(Quotes(years, rates), method).discount(years[-1])

    for name, way in quantlib_ways(years, rates).items():
        gap = np.abs(np.array(list(way())) - ours(Bootstrap())).max()
        times.append(best(lambda way=way: list(way()), 2))
        print(f"  {len(rates):,} JGB curves, QuantLib with {name}: {times[-1]:.2f} s; differs by {gap:.0e}")
    for method in (
        Bootstrap(),
        MaxSmoothness(),
        MonotoneConvex(),
        SmithWilson(ufr=0.0345, alpha=0.1),
        SmithWilson(ufr=0.0345),
    ):
        seconds = best(lambda method=method: ours(method), 7)
        print(
            f"  {method}: {seconds:.4f} s, {min(times) / seconds:.0f}x the faster, "
            f"{max(times) / seconds:.0f}x the slower"
        )


@contextmanager
def quiet():
    """The peer warns, and LAPACK prints, on the dates where it fails."""
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere, warnings.catch_warnings(action="ignore"):  # noqa: PTH123
        os.dup2(nowhere.fileno(), 1)
        yield
        ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)


def svensson(file, last):
    history = shared_history(file)
    years, rates = history.tenors.copy(), history.values[~np.isnan(history.values).any(axis=1)][-last:]
    theirs = np.full(len(rates), np.nan)

    def peer():
        for row, quotes in enumerate(rates * 100):
            with suppress(np.linalg.LinAlgError):
                theirs[row] = 100 * np.sqrt(np.mean((calibrate_nss_ols(years, quotes)[0](years) - quotes) ** 2))

    def fit():
        return fit_curve_history(Quotes(years, rates, kind="zero"), Svensson())

    with quiet():
        slow = best(peer, 2)
    fast, ours = best(fit, 5), 1e4 * np.sqrt(np.mean((fit().zero(years) - rates) ** 2, axis=1))
    print(
        f"  Svensson, {len(rates):,} dates of {file}: {fast:.2f} s, peer {slow:.2f} s: {slow / fast:.0f}x. "
        f"Failures {np.isnan(ours).sum()}, peer {np.isnan(theirs).sum()}. Mean RMSE {ours.mean():.2f} bp, peer "
        f"{np.nanmean(theirs):.2f}. At worst {np.nanmax(ours - theirs):.5f} bp behind it."
    )


def main():
    exact_fits()
    svensson("us_treasury_daily_rates_2023.csv", 194)
    svensson("jp_mof_jgbcme_all_en_2026.csv", 2_000)
