"""Native Excel charts that point at the exported tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ratesdesk.core import Chart, Report, Trace, colour_of
from ratesdesk.files.export._styles import INK, MUTED, RULE

_AMOUNTS = "[>=10000]#,##0;[<=-10000]-#,##0;General"
_EXCEL_EPOCH = np.datetime64(date(1899, 12, 30))


class Part(NamedTuple):
    """The rows of a table that are on one sheet."""

    sheet: str
    start: int
    stop: int


def _literal(text: str) -> str:
    """XlsxWriter takes a name like =A1 or Sheet!A1 for a formula."""
    return text.replace("!", "！").replace("=", "＝")


def native_chart(workbook: Any, report: Report, chart: Chart, parts: dict[str, list[Part]]) -> Any:
    named = all(report.table(own.table)[own.x].kind == "text" for own in chart.traces)
    bars = chart.traces[0].style == "bars" and (named or all(trace.style == "bars" for trace in chart.traces))
    kind = {"type": "column"} if bars else {"type": "line"} if named else {"type": "scatter", "subtype": "straight"}
    native = workbook.add_chart(kind)
    lines, repeats = workbook.add_chart({"type": "line"}), []  # for those that go over bars
    if any(trace.style == "box" for trace in chart.traces):
        chart = _as_box_plot(native, chart)
    for index, trace in enumerate(chart.traces):
        for number, ranges in enumerate(_ranges(report, trace, parts[trace.table])):
            repeats.append(number > 0)
            (lines if bars and trace.style != "bars" else native).add_series(
                {"name": _literal(trace.label), **ranges, **_look(chart, index), **_labels(report, trace)}
            )

    if lines.series:
        native.combine(lines)

    def axis(label: str) -> dict[str, Any]:
        font = {"size": 9, "color": MUTED, "bold": False}
        return {
            "name": _literal(label),
            "name_font": font,
            "num_font": font,
            "line": {"color": RULE},
            "label_position": "low",
        }

    x_axis = axis(chart.x_label) | {"num_format": "General"}
    x = np.concatenate([report.table(own.table)[own.x].values[own.span] for own in chart.traces])
    if x.dtype.kind == "M" and not bars:
        first, last = (int((day - _EXCEL_EPOCH).astype(int)) for day in (x.min(), x.max()))
        x_axis |= {
            "num_format": "mmm yyyy" if last - first > 400 else "yyyy-mm-dd",
            "min": first,
            "max": last + 1,
        }
        x_axis["major_unit"] = max((last - first) // 6, 1)
    native.set_x_axis({"visible": False, "min": 0, "max": x[np.isfinite(x)].max() + 1} if chart.wide else x_axis)
    grid = {"visible": True, "line": {"color": "#E8EBF0"}}
    scale: dict[str, float] = (
        {"log_base": 10} if chart.log_y else dict(zip(("min", "max"), chart.y_limits, strict=False))
    )
    native.set_y_axis(axis(chart.y_label) | {"num_format": _AMOUNTS, "major_gridlines": grid} | scale)
    if chart.wide:
        native.set_y_axis({"visible": False, "major_gridlines": {"visible": False}})
    native.set_title({"name": _literal(chart.title), "name_font": {"size": 12, "color": INK}})
    hidden = [index for index, repeat in enumerate(repeats) if repeat]
    native.set_legend({"position": "bottom", "font": {"size": 9}, "delete_series": hidden, "none": chart.wide})
    native.set_chartarea({"border": {"color": RULE}})
    return native


def _as_box_plot(native: Any, chart: Chart) -> Chart:
    """Excel draws a box from a line chart's first series to its last, and whiskers across all of them."""
    whisker, box, median = chart.traces
    native.set_high_low_lines({"line": {"color": MUTED}})
    native.set_up_down_bars({"up": {"fill": {"none": True}, "border": {"color": colour_of(chart, 1)}}})
    ends = (
        ("25%", box, box.y),
        ("Least", whisker, whisker.y),
        ("Median", median, median.y),
        ("Most", whisker, whisker.upper),
        ("75%", box, box.upper),
    )
    return replace(
        chart, traces=tuple(replace(own, label=name, y=y or "", upper=None, style="points") for name, own, y in ends)
    )


def _ranges(report: Report, trace: Trace, parts: list[Part]) -> Iterator[dict[str, list[Any]]]:
    table = report.table(trace.table)
    keys = [column.key for column in table.columns]
    start, stop = trace.rows or (0, len(table))
    for y in filter(None, (trace.y, None if trace.style == "labels" else trace.upper)):
        for part in parts:
            first, last = max(start, part.start) - part.start + 1, min(stop, part.stop) - part.start
            if first <= last:
                cells = ([part.sheet, first, keys.index(key), last, keys.index(key)] for key in (trace.x, y))
                yield dict(zip(("categories", "values"), cells, strict=True))


def _labels(report: Report, trace: Trace) -> dict[str, Any]:
    if trace.style != "labels" or trace.upper is None:
        return {}
    texts = [{"value": _literal(own)} for own in report.table(trace.table)[trace.upper].values[trace.span]]
    look = {"position": "right", "font": {"size": 7}, "fill": {"color": "#FFFFFF"}}
    return {"data_labels": {"value": True, "custom": texts, **look}}


def _look(chart: Chart, index: int) -> dict[str, Any]:
    colour, style = colour_of(chart, index), chart.traces[index].style
    if style == "bars":
        return {"fill": {"color": colour}, "gap": 40}
    if style in ("points", "labels"):
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    line = {"color": colour, "width": 1.0 if len(chart.traces) > 5 or style == "band" else 1.75}
    if style in ("band", "dashed"):
        line["dash_type"] = "dash" if style == "dashed" or index else "square_dot"
    return {"line": line, "marker": {"type": "none"}}
