"""A report for a person at a terminal."""

import re
import textwrap
from collections.abc import Iterable

from ratesdesk.core import Column, Note, Report, Table, shorten

_WIDTH = 100
_MOST_ROWS = 40  # of a longer table, only the two ends are shown
_ROWS_AT_EACH_END = 10
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # all but the line feed


def to_text(report: Report) -> str:
    underline = "=" * min(len(report.title), _WIDTH)
    paragraphs = [f"{report.title}\n{underline}"]
    paragraphs += [textwrap.fill(finding, _WIDTH) for finding in report.findings]
    paragraphs.append(_hanging_list(report.captions()))
    paragraphs += [_table(table) for table in report.tables if table.main]
    paragraphs.append(_hanging_list(map(_note, report.notes)))
    text = "\n\n".join(paragraph for paragraph in paragraphs if paragraph)
    return _CONTROL_CHARACTERS.sub(" ", text)  # text from a file must not steer the terminal


def _hanging_list(texts: Iterable[str]) -> str:
    return "\n".join(textwrap.fill(text, _WIDTH, subsequent_indent="  ") for text in texts)


def _note(note: Note) -> str:
    heading = "Warning" if note.level == "warning" else "Note"
    return f"{heading}: {note.text}"


def _table(table: Table) -> str:
    rows = list(range(len(table)))
    if len(rows) > _MOST_ROWS:
        rows = rows[:_ROWS_AT_EACH_END] + rows[-_ROWS_AT_EACH_END:]
    columns = [_aligned_cells(column, rows) for column in table.columns]
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if left_out := len(table) - len(rows):
        lines.insert(1 + _ROWS_AT_EACH_END, f"... {left_out:,} more rows; --out and --json give all ...")
    return "\n".join([table.title, *lines])


def _aligned_cells(column: Column, rows: list[int]) -> list[str]:
    """Returns the header and then the cells of those rows, padded to one width."""
    cells = [shorten(column.label)]
    cells += [shorten(column.text(row), _WIDTH) for row in rows]
    width = max(map(len, cells))
    if column.kind == "number":
        return [cell.rjust(width) for cell in cells]
    return [cell.ljust(width) for cell in cells]
