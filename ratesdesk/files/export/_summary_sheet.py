"""The first sheet of a report: its findings, figures, warnings and charts, with links to its tables."""

import textwrap
from collections.abc import Sequence
from typing import Any

from ratesdesk.core import Chart, Figure, Report
from ratesdesk.files.export._charts import native_chart
from ratesdesk.files.export._sheets import Part
from ratesdesk.files.export._styles import AMBER, INK, MUTED, RULE, TINT, Styles, write_text

_COLUMNS = 4
_COLUMN_WIDTH = 26  # in characters
_FONT_SIZE = 11
_CHARACTERS_IN_LINE = 105  # roughly, at that size
_TALLEST_ROW = 409  # in points; Excel's limit

_CHART_ROWS = 19
_CHARTS_ON_A_PAGE = 3
_MOST_CHARTS = 40
_COLUMN_PIXELS = 7 * _COLUMN_WIDTH + 5
_ROW_PIXELS = 20
_CHART_PIXELS = {"width": _COLUMNS * _COLUMN_PIXELS - 4, "height": _CHART_ROWS * _ROW_PIXELS - 10}


class SummarySheet:
    """It is written from the top down. `parts` says where each of the report's tables is, by the table's name."""

    def __init__(self, workbook: Any, sheet: Any, styles: Styles, report: Report, parts: dict[str, list[Part]]) -> None:
        self._workbook = workbook
        self._sheet = sheet
        self._styles = styles
        self._report = report
        self._parts = parts
        self._row = 0

    def write(self) -> None:
        report = self._report
        self._sheet.hide_gridlines(2)  # on screen and in print
        self._sheet.set_tab_color(INK)
        self._sheet.set_column(0, _COLUMNS - 1, _COLUMN_WIDTH)
        self._title()
        for finding in report.findings:
            self._paragraph(finding)
        self._figures(report.figures)
        self._warnings()
        charts = [chart for chart in report.charts if chart.traces]
        if charts:
            self._chart(charts[0])
        self._links_to_tables()
        self._notes()
        if len(charts) > 1:
            self._charts_after_the_first(charts)

    def _title(self) -> None:
        report = self._report
        self._paragraph(report.title, size=18, bold=True, font_color=INK)
        byline = [report.byline] if report.byline else []
        byline += [f"RatesDesk {fact.text}" for fact in report.provenance[:2] if fact.key == "version"]
        self._paragraph(" · ".join(byline), font_color=MUTED, bottom=1, bottom_color=RULE)
        self._row += 1

    def _figures(self, figures: Sequence[Figure]) -> None:
        self._row += 1
        self._tiles([figure.label for figure in figures], height=20, font_color=MUTED)
        self._tiles([figure.text for figure in figures], height=28, bold=True, font_size=15, font_color=INK)
        self._row += 1

    def _tiles(self, texts: list[str], height: int, **font: Any) -> None:
        """Writes a row of tinted cells, with a thick white border between them."""
        self._sheet.set_row(self._row, height)
        for index, text in enumerate(texts):
            style = self._styles.text(
                bg_color=TINT, align="center", valign="vcenter", left=5, left_color="white", **font
            )
            write_text(self._sheet, self._row, index, text, style)
        self._row += 1

    def _warnings(self) -> None:
        for note in self._report.notes:
            if note.level == "warning":
                self._paragraph(f"Warning: {note.text}", bg_color=AMBER)

    def _links_to_tables(self) -> None:
        self._heading("Tables")
        for table in self._report.tables:
            parts = self._parts[table.name]
            for part in parts:
                if len(parts) > 1:
                    extent = f"rows {part.start + 1:,} to {part.stop:,} of {len(table):,}"
                else:
                    extent = f"rows: {len(table):,}"
                self._sheet.write_url(self._row, 0, f"internal:'{part.sheet}'!A1", string=part.sheet)
                write_text(self._sheet, self._row, 1, extent, self._styles.text(font_color=MUTED))
                self._row += 1

    def _notes(self) -> None:
        notes = [note for note in self._report.notes if note.level == "info"]
        if notes:
            self._heading("Notes")
        for note in notes:
            self._paragraph(note.text, font_color=MUTED)

    def _charts_after_the_first(self, charts: list[Chart]) -> None:
        page_breaks = [self._row]
        if len(charts) > _MOST_CHARTS:
            self._heading(f"More charts ({_MOST_CHARTS} of {len(charts)})")
        else:
            self._heading("More charts")
        for index, chart in enumerate(charts[1:_MOST_CHARTS]):
            if index > 0 and index % _CHARTS_ON_A_PAGE == 0:
                page_breaks.append(self._row)
            self._chart(chart)
        self._sheet.set_h_pagebreaks(page_breaks)

    def _chart(self, chart: Chart) -> None:
        native = native_chart(self._workbook, self._report, chart, self._parts)
        native.set_size(_CHART_PIXELS)
        self._sheet.insert_chart(self._row, 0, native, {"y_offset": 8})
        self._row += _CHART_ROWS
        if chart.caption:
            self._paragraph(chart.caption, font_color=MUTED)

    def _heading(self, text: str) -> None:
        self._row += 1
        self._paragraph(text, size=13, bold=True, font_color=INK, bottom=1, bottom_color=RULE)

    def _paragraph(self, text: str, size: int = _FONT_SIZE, **properties: Any) -> None:
        style = self._styles.text(text_wrap=True, valign="vcenter", font_size=size, **properties)
        # Excel does not fit the height of merged cells by itself.
        lines = len(textwrap.wrap(text, _CHARACTERS_IN_LINE * _FONT_SIZE // size))
        line_height = 1.36 * size
        self._sheet.set_row(self._row, min(_TALLEST_ROW, 5 + line_height * lines))
        self._sheet.merge_range(self._row, 0, self._row, _COLUMNS - 1, "", style)
        write_text(self._sheet, self._row, 0, text, style)
        self._row += 1
