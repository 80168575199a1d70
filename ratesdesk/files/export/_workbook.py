"""Reports as a workbook fit to send on: a summary with charts, the tables, and their provenance."""

import re
import tempfile
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from ratesdesk.core import Chart, Column, InputError, Progress, Report, Table, distinct
from ratesdesk.files.disk import atomic_write
from ratesdesk.files.export._charts import Part, native_chart
from ratesdesk.files.export._styles import AMBER, INK, MUTED, RULE, TINT, Styles, write_text

MOST_ROWS = 1_048_575  # under the header
_MOST_COLUMNS = 16_384
_PAGE_COLUMNS, _PAGE_COLUMN_WIDTH, _LINE = 4, 26, 105  # a line of the summary holds about 105 characters
_CHART_ROWS, _MOST_CHARTS = 19, 40


def write_workbook(reports: Sequence[Report], path: Path, progress: Progress) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path.name}: the name of a workbook must end in .xlsx.")
    with atomic_write(path) as stream, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workbook = xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            _Export(workbook, reports, progress).write()
            workbook.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in workbook.worksheets():  # closing the workbook would free them too, but takes seconds
                sheet.row_data_fh.close()
        progress.check()


class _Export:
    def __init__(self, workbook: Any, reports: Sequence[Report], progress: Progress) -> None:
        self.workbook, self.reports, self.progress = workbook, reports, progress
        self.styles = Styles(workbook)
        self.names = ["History", "Provenance"]  # Excel reserves the first
        self.sheets: dict[str, str] = {}  # by table, as a formula names them
        self.cells_done = 0
        self.cells = sum(len(table) * len(table.columns) for report in reports for table in report.tables)

    def write(self) -> None:
        self.workbook.set_properties({"title": self.reports[0].title, "comments": "Written by RatesDesk"})
        for number, report in enumerate(self.reports, start=1):
            prefix = f"{number} " if len(self.reports) > 1 else ""
            summary = self._sheet(prefix + "Summary")
            shaded = {chart.heatmap: chart for chart in report.charts}
            parts: dict[str, list[Part]] = {}
            for table in report.tables:
                parts[table.name] = self._table(table, prefix, shaded.get(table.name))
                self.sheets[table.name] = f"'{parts[table.name][0].sheet}'"
            self._summary(summary, report, parts)
        self._provenance()

    def _sheet(self, title: str) -> Any:
        name = distinct([re.sub(r"[][:*?/\\']", " ", title)[:26].strip()], self.names)[0]
        self.names.append(name)
        return _set_up(self.workbook.add_worksheet(name))

    def _table(self, table: Table, prefix: str, shaded: Chart | None) -> list[Part]:
        """A sheet for the table, or several if it is longer than Excel allows."""
        if len(table.columns) > _MOST_COLUMNS:
            raise InputError(f"'{table.title}' has more columns than Excel's {_MOST_COLUMNS:,}. Choose fewer series.")
        parts = []
        for start in range(0, max(len(table), 1), MOST_ROWS):
            stop = min(start + MOST_ROWS, len(table))
            sheet = self._sheet(prefix + table.title)
            self._rows(sheet, table, _cells(table, start, stop))
            if shaded:
                scale = {
                    "type": "3_color_scale",
                    "min_color": "#E8A87C",
                    "mid_color": "#FFFFFF",
                    "max_color": "#7FA6DE",
                }
                for end, value in () if shaded.heights else (("min", -1), ("mid", 0), ("max", 1)):
                    scale |= {f"{end}_type": "num", f"{end}_value": str(value)}
                sheet.conditional_format(1, 1, stop - start, len(table.columns) - 1, scale)
            parts.append(Part(sheet.name, start, stop))
        return parts

    def _rows(self, sheet: Any, table: Table, cells: Iterable[tuple[Any, ...]]) -> None:
        styles = [self._style(column) for column in table.columns]
        widths = [_width(column) for column in table.columns]
        lines = max(len(textwrap.wrap(c.label, w - 3)) for c, w in zip(table.columns, widths, strict=True))
        sheet.set_row(0, 6 + 15 * min(lines, 8))
        for index, column in enumerate(table.columns):
            sheet.set_column(index, index, widths[index])
            write_text(
                sheet,
                0,
                index,
                column.label,
                self.styles.header("right" if column.kind == "number" else "left"),
            )
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        if sum(widths) > 95:
            sheet.set_landscape()
        for row, values in enumerate(cells, start=1):
            for index, value in enumerate(values):
                if formula := table.columns[index].formula:
                    sheet.write_formula(row, index, formula.format(row=row + 1, **self.sheets), styles[index], value)
                elif isinstance(value, bool):
                    sheet.write_string(row, index, "Yes" if value else "No", styles[index])
                elif isinstance(value, int | float):
                    sheet.write_number(row, index, value, styles[index])
                elif isinstance(value, date) and value >= date(1900, 3, 1):  # Excel has no earlier dates
                    sheet.write_datetime(row, index, value, styles[index])
                elif value:
                    write_text(sheet, row, index, str(value), styles[index])
            self.cells_done += len(values)
            if not row % 100:
                self.progress.update(0.9 * self.cells_done / self.cells, "Writing")

    def _style(self, column: Column) -> Any:
        if column.kind == "date":
            return self.styles.get(num_format="yyyy-mm-dd", align="left", indent=1)
        if column.kind != "number":
            return self.styles.get(indent=1) if column.formula else self.styles.text(indent=1)
        if column.decimals is None:
            return self.styles.get(num_format="General")
        return self.styles.get(num_format=f"#,##0.{'0' * column.decimals}".rstrip("."))

    def _summary(self, sheet: Any, report: Report, parts: dict[str, list[Part]]) -> None:
        sheet.hide_gridlines(2)
        sheet.set_tab_color(INK)
        sheet.set_column(0, _PAGE_COLUMNS - 1, _PAGE_COLUMN_WIDTH)
        page = _Page(sheet, self.styles)
        page.paragraph(report.title, size=18, bold=True, font_color=INK)
        byline = [report.byline, *(f"RatesDesk {fact.text}" for fact in report.provenance[:2] if fact.key == "version")]
        page.paragraph(" · ".join(filter(None, byline)), font_color=MUTED, bottom=1, bottom_color=RULE)
        page.row += 1
        for finding in report.findings:
            page.paragraph(finding)
        page.figures(report)
        for note in report.notes:
            if note.level == "warning":
                page.paragraph(f"Warning: {note.text}", bg_color=AMBER)
        charts = [chart for chart in report.charts if chart.traces]
        for chart in charts[:1]:
            page.chart(native_chart(self.workbook, report, chart, parts), chart.caption)
        page.heading("Tables")
        for table in report.tables:
            for part in parts[table.name]:
                rows = f"rows {part.start + 1:,} to {part.stop:,} of " if len(parts[table.name]) > 1 else "rows: "
                sheet.write_url(page.row, 0, f"internal:'{part.sheet}'!A1", string=part.sheet)
                write_text(sheet, page.row, 1, f"{rows}{len(table):,}", self.styles.text(font_color=MUTED))
                page.row += 1
        if notes := [note.text for note in report.notes if note.level == "info"]:
            page.heading("Notes")
            for text in notes:
                page.paragraph(text, font_color=MUTED)
        if len(charts) > 1:
            page.new_page()
            page.heading("More charts" + (f" ({_MOST_CHARTS} of {len(charts)})" if len(charts) > _MOST_CHARTS else ""))
        for number, chart in enumerate(charts[1:_MOST_CHARTS]):
            if number and not number % 3:
                page.new_page()
            page.chart(native_chart(self.workbook, report, chart, parts), chart.caption)
        sheet.set_h_pagebreaks(page.breaks)

    def _provenance(self) -> None:
        sheet = _set_up(self.workbook.add_worksheet("Provenance"))
        rows = [("", "Export", "Written", datetime.now().astimezone().isoformat(" ", "seconds"))]
        for report in self.reports:
            rows += [(report.title, f.section.capitalize(), f.label, f.text) for f in report.provenance]
        for index, (label, width) in enumerate((("Result", 34), ("Section", 13), ("Item", 30), ("Value", 72))):
            sheet.set_column(index, index, width)
            sheet.write_string(0, index, label, self.styles.header())
        sheet.freeze_panes(1, 0)
        for row, texts in enumerate(rows, start=1):
            for index, text in enumerate(texts):
                write_text(sheet, row, index, text, self.styles.text(text_wrap=True, valign="top", indent=1))


class _Page:
    """The summary sheet, written from the top down."""

    def __init__(self, sheet: Any, styles: Styles) -> None:
        self.sheet, self.styles = sheet, styles
        self.row = 0
        self.breaks: list[int] = []

    def paragraph(self, text: str, size: int = 11, **properties: Any) -> None:
        # Excel does not fit the height of merged cells by itself.
        style = self.styles.text(text_wrap=True, valign="vcenter", font_size=size, **properties)
        self.sheet.set_row(self.row, min(409, 5 + 1.36 * size * len(textwrap.wrap(text, _LINE * 11 // size))))
        self.sheet.merge_range(self.row, 0, self.row, _PAGE_COLUMNS - 1, "", style)
        write_text(self.sheet, self.row, 0, text, style)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.paragraph(text, size=13, bold=True, font_color=INK, bottom=1, bottom_color=RULE)

    def figures(self, report: Report) -> None:
        self.row += 1
        shared = {"bg_color": TINT, "align": "center", "valign": "vcenter", "left": 5, "left_color": "white"}
        looks = (
            ("label", 20, {"font_color": MUTED}),
            ("text", 28, {"bold": True, "font_size": 15, "font_color": INK}),
        )
        for part, height, look in looks:
            self.sheet.set_row(self.row, height)
            for index, figure in enumerate(report.figures):
                write_text(self.sheet, self.row, index, getattr(figure, part), self.styles.text(**shared, **look))
            self.row += 1
        self.row += 1

    def chart(self, chart: Any, caption: str) -> None:
        chart.set_size({"width": _PAGE_COLUMNS * (7 * _PAGE_COLUMN_WIDTH + 5) - 4, "height": 20 * _CHART_ROWS - 10})
        self.sheet.insert_chart(self.row, 0, chart, {"y_offset": 8})
        self.row += _CHART_ROWS
        if caption:
            self.paragraph(caption, font_color=MUTED)

    def new_page(self) -> None:
        self.breaks.append(self.row)


def _cells(table: Table, start: int, stop: int) -> Iterator[tuple[Any, ...]]:
    """Rows of Python values, made a few at a time: all at once would hold up the window."""
    for first in range(start, stop, 2_000):
        rows = slice(first, min(first + 2_000, stop))
        yield from zip(*(replace(own, values=own.values[rows]).cells() for own in table.columns), strict=True)


def _set_up(sheet: Any) -> Any:
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&RPage &P of &N")
    return sheet


def _width(column: Column) -> int:
    size = len(column.values)
    texts = (column.text(row) for row in range(0, size, max(size // 200, 1)))
    longest = max(map(len, texts), default=0)
    return max(min(longest, 80), min(len(column.label), 18), 7) + 3
