"""Simulated paths as delimited text, written as they come."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.files.disk import atomic_write

_PATH_NUMBER = "#"  # stands for it in the template of a path's rows


def write_paths(
    path: Path,
    labels: Sequence[str],
    years: Floats,
    dates: Array,
    slices: Iterable[Floats],
    paths: int,
    progress: Progress,
) -> None:
    """Writes a row for each path and date. Each of the `slices` is an array of (paths, dates, labels)."""
    template = _template_of_one_path(years, dates, len(labels))
    with atomic_write(path) as stream:
        stream.write(_header(labels))
        for number, values in enumerate(chain.from_iterable(slices), start=1):
            progress.update(number / paths, "Writing")
            rows = template.replace(_PATH_NUMBER, str(number)) % tuple(values.ravel().tolist())
            stream.write(rows.encode())


def _header(labels: Sequence[str]) -> bytes:
    # Excel would run a name that starts like a formula.
    names = [label if label[:1].isalnum() else f"'{label}" for label in labels]
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerow(["Path", "Years", "Date", *names])
    header = buffer.getvalue()
    return header.encode("utf-8" if header.isascii() else "utf-8-sig")  # Excel needs the mark to read UTF-8


def _template_of_one_path(years: Floats, dates: Array, values_in_row: int) -> str:
    """Returns a path's rows with a % field for each value, so that one operation formats them all."""
    fields = ",%.10g" * values_in_row
    return "".join(f"{_PATH_NUMBER},{time:.10g},{day}{fields}\n" for time, day in zip(years, dates, strict=True))
