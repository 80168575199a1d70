"""Speed against peers, as ratios in one run: python packaging/run.py bench [NAMES]"""

import importlib
import os
import platform
import sys
from pathlib import Path

from tests.benchmarks.data import Absent


def all_names():
    return sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def main(names):
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}")
        try:
            importlib.import_module(f"tests.benchmarks.bench_{name}").main()
        except Absent as reason:
            print(f"  Skipped: {reason}")


if __name__ == "__main__":
    main(sys.argv[1:] or all_names())
