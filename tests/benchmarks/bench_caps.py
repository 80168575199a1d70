"""The paper's backtest, 40 dates by 16 strikes: exact, against our own simulation with its 400 paths."""

from dataclasses import replace

from ratesdesk.analyses.caps._cap_backtest import CapBacktestSettings, run_backtest
from ratesdesk.analyses.caps._renewal_input import read_administered_rate
from ratesdesk.core._progress import Progress
from tests.benchmarks.data import best
from tests.helpers import MORTGAGE, read


def main():
    settings = CapBacktestSettings()
    rate = read_administered_rate(read(MORTGAGE), None, settings)
    rate = replace(rate, history=rate.history.take_rows(slice(70 + 39 + 12)))
    assert run_backtest(rate, 70, settings, Progress()).fixed.premium.shape == (40, 16)
    exact, simulated = (
        best(lambda paths=paths: run_backtest(rate, 70, replace(settings, paths=paths), Progress()), 20)
        for paths in (None, 400)
    )
    print(f"  With the fits: exact {exact * 1e3:.1f} ms, simulated {simulated * 1e3:.1f} ms: {simulated / exact:.1f}x")
