"""Simulated paths as delimited text, written as they come."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.files.disk import atomic_write


def write_paths(
    path: Path,
    labels: Sequence[str],
    years: Floats,
    dates: Array,
    slices: Iterable[Floats],
    paths: int,
    progress: Progress,
) -> None:
    """`slices` are (paths, dates, labels). There is a row for each path and date."""
    header = io.StringIO()
    # Excel would run a name that starts like a formula.
    names = (own if own[:1].isalnum() else f"'{own}" for own in labels)
    csv.writer(header, lineterminator="\n").writerow(["Path", "Years", "Date", *names])
    rows = "".join(f"#,{t:.10g},{day}{',%.10g' * len(labels)}\n" for t, day in zip(years, dates, strict=True))
    with atomic_write(path) as stream:
        stream.write(header.getvalue().encode("utf-8" if header.getvalue().isascii() else "utf-8-sig"))
        for number, values in enumerate((own for some in slices for own in some), start=1):
            progress.update(number / paths, "Writing")
            stream.write((rows.replace("#", str(number)) % tuple(values.ravel().tolist())).encode())
