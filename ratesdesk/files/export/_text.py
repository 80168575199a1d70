"""A report for a person at a terminal."""

import re
import textwrap

from ratesdesk.core import Report, Table, shorten

_WIDTH, _MOST_ROWS = 100, 40


def to_text(report: Report) -> str:
    parts = [f"{report.title}\n{'=' * min(len(report.title), _WIDTH)}"]
    parts += [textwrap.fill(finding, _WIDTH) for finding in report.findings]
    parts.append("\n".join(textwrap.fill(own, _WIDTH, subsequent_indent="  ") for own in report.captions()))
    parts += [_table(table) for table in report.tables if table.main]
    notes = (f"{'Warning' if note.level == 'warning' else 'Note'}: {note.text}" for note in report.notes)
    parts.append("\n".join(textwrap.fill(note, _WIDTH, subsequent_indent="  ") for note in notes))
    # Text from a file must not steer the terminal.
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", "\n\n".join(filter(None, parts)))


def _table(table: Table) -> str:
    size = len(table)
    rows = list(range(size)) if size <= _MOST_ROWS else [*range(10), *range(size - 10, size)]
    columns = []
    for column in table.columns:
        cells = [shorten(column.label), *(shorten(column.text(row), _WIDTH) for row in rows)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if column.kind == "number" else cell.ljust(width) for cell in cells])
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if size > _MOST_ROWS:
        lines.insert(11, f"... {size - len(rows):,} more rows; --out and --json give all ...")
    return "\n".join([table.title, *lines])
