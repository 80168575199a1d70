"""Against optbinning: validation AUC on four public sets, and binning and fitting 1,000,000 x 20."""

import importlib.util
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.data import Absent, shared_file
from tests.loan_books import CREDIT_SETS


def ours(table, bad):
    from ratesdesk.quant import fit_scorecard

    return fit_scorecard(table, bad).score


def peer(table, bad):
    from optbinning import BinningProcess, Scorecard
    from sklearn.linear_model import LogisticRegression

    bins = BinningProcess(list(table), categorical_variables=list(table.select_dtypes(exclude="number")))
    card = Scorecard(bins, LogisticRegression(max_iter=1000)).fit(table, bad, metric_missing="empirical")
    return lambda other: card.predict_proba(other)[:, 0]


def simulated(rows, seed):
    """Twenty numbers with some blanks. Each third is linear in the log odds, curved, or noise."""
    rng = np.random.default_rng(seed)
    columns = {}
    odds = np.full(rows, -2.5)
    for number in range(20):
        values = rng.normal(size=rows)
        if number % 3 == 0:
            odds += 0.4 * values
        elif number % 3 == 1:
            odds += 0.15 * values**2
        values[rng.random(rows) < 0.05] = np.nan
        columns[f"x{number}"] = values
    return pd.DataFrame(columns, copy=False), (rng.logistic(size=rows) < odds).astype(int)


def auc(score, table, bad):
    from sklearn.metrics import roc_auc_score

    return roc_auc_score(bad, -score(table))


def large(build):
    """In a process of its own, for its peak memory (Linux only). Imports and compiling are not timed."""
    build(*simulated(2000, 0))
    table, bad = simulated(1_000_000, 1)
    start = time.perf_counter()
    score = build(table, bad)
    seconds = time.perf_counter() - start
    peak = next(int(line.split()[1]) for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line)
    print(json.dumps([seconds, peak / 1024, auc(score, *simulated(100_000, 2))]))


def main():
    if not importlib.util.find_spec("optbinning"):
        raise Absent("optbinning is in the bench extra")
    fastest = {}
    for name in ("ours", "peer"):
        command = [sys.executable, "-m", __name__, name]
        fastest[name] = min(json.loads(subprocess.check_output(command).splitlines()[-1]) for _ in range(2))
        print("  1,000,000 x 20, {}: {:.2f} s, {:.0f} MB with the data, AUC {:.4f}".format(name, *fastest[name]))
    print(f"  {fastest['peer'][0] / fastest['ours'][0]:.1f}x")
    for name, credit_set in CREDIT_SETS.items():
        table = pd.read_csv(shared_file(f"{name}.csv", "credit"), header=int(name == "taiwan_default"))
        bad = (table.pop(credit_set.target) == credit_set.bad_value).to_numpy(int)
        table = table.drop(columns="ID", errors="ignore")
        held = np.arange(len(table)) % 3 == 2
        both = (auc(build(table[~held], bad[~held]), table[held], bad[held]) for build in (ours, peer))
        print("  {}: AUC {:.4f}, optbinning {:.4f}".format(name, *both))


if __name__ == "__main__":
    large(globals()[sys.argv[1]])
