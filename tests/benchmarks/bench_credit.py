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
    rng, columns, odds = np.random.default_rng(seed), {}, np.full(rows, -2.5)
    for number in range(20):
        columns[f"x{number}"] = own = rng.normal(size=rows)
        odds += (0.4 * own, 0.15 * own**2, 0)[number % 3]
        own[rng.random(rows) < 0.05] = np.nan
    return pd.DataFrame(columns, copy=False), (rng.logistic(size=rows) < odds).astype(int)


def auc(score, table, bad):
    from sklearn.metrics import roc_auc_score

    return roc_auc_score(bad, -score(table))


def large(build):
    """In a process of its own, for its peak memory (Linux only). Imports and compiling are not timed."""
    build(*simulated(2000, 0))
    data, start = simulated(1_000_000, 1), time.perf_counter()
    score, seconds = build(*data), time.perf_counter() - start
    peak = next(int(own.split()[1]) for own in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in own)
    print(json.dumps([seconds, peak / 1024, auc(score, *simulated(100_000, 2))]))


def main():
    if not importlib.util.find_spec("optbinning"):
        raise Absent("optbinning is in the bench extra")
    found = {}
    for name in ("ours", "peer"):
        command = [sys.executable, "-m", __name__, name]
        found[name] = min(json.loads(subprocess.check_output(command).splitlines()[-1]) for _ in range(2))
        print("  1,000,000 x 20, {}: {:.2f} s, {:.0f} MB with the data, AUC {:.4f}".format(name, *found[name]))
    print(f"  {found['peer'][0] / found['ours'][0]:.1f}x")
    for name, (target, value, *_) in CREDIT_SETS.items():
        table = pd.read_csv(shared_file(f"{name}.csv", "credit"), header=int(name == "taiwan_default"))
        bad = (table.pop(target) == value).to_numpy(int)
        table, held = table.drop(columns="ID", errors="ignore"), np.arange(len(table)) % 3 == 2
        both = (auc(build(table[~held], bad[~held]), table[held], bad[held]) for build in (ours, peer))
        print("  {}: AUC {:.4f}, optbinning {:.4f}".format(name, *both))


if __name__ == "__main__":
    large(globals()[sys.argv[1]])
