"""Narayan-Popp's two breaks, with lags chosen for each candidate, against arch's one-break Zivot-Andrews."""

import numpy as np
from arch.unitroot import ZivotAndrews

from ratesdesk.quant import narayan_popp
from tests.benchmarks.data import best


def main():
    walk = np.random.default_rng(1).standard_normal(2_500).cumsum()
    peer = best(lambda: ZivotAndrews(walk, max_lags=8, trim=0.1).stat, 5)
    for model in ("M0", "M1", "M2"):
        ours = best(lambda model=model: narayan_popp(walk, model), 5)
        print(f"  {model} on 2,500 observations: {ours:.4f} s, Zivot-Andrews {peer:.3f} s: {peer / ours:.0f}x")
