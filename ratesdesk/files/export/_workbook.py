"""Reports as a workbook fit to send on: a summary with charts, the tables, and their provenance."""

import tempfile
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from ratesdesk.core import InputError, Progress, Report
from ratesdesk.files.disk import atomic_write
from ratesdesk.files.export._sheets import PROVENANCE, add_sheet, add_titled_sheet
from ratesdesk.files.export._styles import Styles, write_text
from ratesdesk.files.export._summary_sheet import SummarySheet
from ratesdesk.files.export._table_sheets import TableWriter

_PROVENANCE_WIDTHS = {"Result": 34, "Section": 13, "Item": 30, "Value": 72}


def write_workbook(reports: Sequence[Report], path: Path, progress: Progress) -> None:
    """Writes the reports to one .xlsx file. If that fails or is cancelled, an earlier file of that name is kept."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path.name}: the name of a workbook must end in .xlsx.")
    with atomic_write(path) as stream, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workbook = xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            _write_reports(workbook, reports, progress)
            workbook.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError inside, which atomic_write puts into words
        finally:
            for sheet in workbook.worksheets():  # closing the workbook would free them too, but takes seconds
                sheet.row_data_fh.close()
        progress.check()


def _write_reports(workbook: Any, reports: Sequence[Report], progress: Progress) -> None:
    workbook.set_properties({"title": reports[0].title, "comments": "Written by RatesDesk"})
    styles = Styles(workbook)
    total_cells = sum(len(table) * len(table.columns) for report in reports for table in report.tables)
    table_writer = TableWriter(workbook, styles, progress, total_cells)
    for number, report in enumerate(reports, start=1):
        prefix = f"{number} " if len(reports) > 1 else ""
        # The summary comes first, but is filled last, because it points at the sheets of the tables.
        first_sheet = add_titled_sheet(workbook, prefix + "Summary")
        heatmaps = {chart.heatmap: chart for chart in report.charts}
        parts = {}
        for table in report.tables:
            parts[table.name] = table_writer.write(table, prefix + table.title, heatmaps.get(table.name))
        SummarySheet(workbook=workbook, sheet=first_sheet, styles=styles, report=report, parts=parts).write()
    _write_provenance(add_sheet(workbook, PROVENANCE), styles, reports)


def _write_provenance(sheet: Any, styles: Styles, reports: Sequence[Report]) -> None:
    for index, (label, width) in enumerate(_PROVENANCE_WIDTHS.items()):
        sheet.set_column(index, index, width)
        sheet.write_string(0, index, label, styles.header())
    sheet.freeze_panes(1, 0)

    now = datetime.now().astimezone().isoformat(sep=" ", timespec="seconds")
    rows = [("", "Export", "Written", now)]
    for report in reports:
        rows += [(report.title, fact.section.capitalize(), fact.label, fact.text) for fact in report.provenance]
    style = styles.text(text_wrap=True, valign="top", indent=1)
    for row, texts in enumerate(rows, start=1):
        for index, text in enumerate(texts):
            write_text(sheet, row, index, text, style)
