import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from ratesdesk import InputError
from ratesdesk.core import Cancelled, Chart, Figure, Progress, Report, Table, Trace, column, text_column, warning
from ratesdesk.files.export import _table_sheets, write_workbook
from tests.helpers import TREASURY


def numbers(rows=25):
    table = Table("t", "Numbers", (column("x", "X", np.arange(rows)), column("y", "Y", np.arange(rows) / 7, 2)))
    chart = Chart(title="C", x_label="X", y_label="Y", traces=(Trace(label="Y", table="t", x="x", y="y"),))
    return Report(title="Title", findings=("Finding.",), charts=(chart,), tables=(table,))


def test_a_curve_workbook(cli, tmp_path):
    result = cli("curve", TREASURY, "--out", tmp_path / "c.xlsx")
    book = openpyxl.load_workbook(tmp_path / "c.xlsx")
    assert (book.sheetnames[0], book.sheetnames[-1]) == ("Summary", "Provenance")
    assert result["findings"][0] in [cell.value for cell in book["Summary"]["A"]]
    source_sheets = [series.yVal.numRef.f.split("!")[0] for series in book["Summary"]._charts[0].series]
    assert source_sheets[-1] == "'Fit to the quotes'"
    sheet = book["Curve"]
    zero_rates = [row["zero_pct"] for row in result["tables"]["curve"]]
    assert [cell.value for cell in sheet["B"][1:]] == pytest.approx(zero_rates, 1e-14)
    assert (sheet["B1"].value, sheet["B2"].number_format, sheet.freeze_panes) == ("Zero rate (%)", "#,##0.0000", "B2")
    assert result["provenance"]["input"]["file_sha256"] in [cell.value for cell in book["Provenance"]["D"]]


def test_dates_are_real_and_missing_values_blank(cli, tmp_path):
    cli("import", TREASURY, "--out", tmp_path / "r.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["Rates"]
    assert (sheet["A2"].value, sheet["A2"].number_format) == (datetime(1990, 1, 31), "yyyy-mm-dd")
    assert (sheet["J1"].value, sheet["J2"].value) == ("20Y (%)", None)
    assert sheet.column_dimensions["A"].width > 11


@pytest.mark.parametrize(
    "text", ["=1+1", "{=1+1}", "+A1", "@SUM(A1)", "Sheet1!A1", "<r><t>x</t></r>", "mailto:a", "007"]
)
def test_users_text_stays_text(tmp_path, text):
    table = Table("t", "Table", (text_column("a", text, [text]), column("x", "X", [1.0])))
    chart = Chart(title=text, x_label=text, y_label=text, traces=(Trace(label=text, table="t", x="x", y="x"),))
    report = Report(
        title=text,
        findings=(text,),
        figures=(Figure(text, text),),
        charts=(chart,),
        tables=(table,),
        notes=(warning(text),),
    )
    write_workbook([report], tmp_path / "t.xlsx", Progress())
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert [book["Table"]["A1"].value, book["Table"]["A2"].value, book["Summary"]["A1"].value] == [text] * 3
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert zipfile.ZipFile(tmp_path / "t.xlsx").read("xl/charts/chart1.xml").count(b"<c:f>") == 2  # x and y alone


def test_a_table_past_the_row_limit_is_split_and_charted_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(_table_sheets, "MOST_ROWS", 10)
    write_workbook([numbers()], tmp_path / "t.xlsx", Progress())
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    sheets = [sheet for sheet in book if sheet.title.startswith("Numbers")]
    first_column = [cell.value for sheet in sheets for cell in sheet["A"]]
    assert first_column == ["X", *range(10), "X", *range(10, 20), "X", *range(20, 25)]
    assert len(book["Summary"]._charts[0].series) == 3


def test_a_locked_target_is_left_alone(tmp_path, monkeypatch):
    target = tmp_path / "t.xlsx"
    target.write_text("old")
    (tmp_path / "~$t.xlsx").touch()
    with pytest.raises(InputError, match="open in Excel"):
        write_workbook([numbers()], target, Progress())
    (tmp_path / "~$t.xlsx").unlink()

    def as_on_windows(*_):
        raise PermissionError(13, "in use")

    monkeypatch.setattr("pathlib.Path.replace", as_on_windows)
    with pytest.raises(InputError, match="open in Excel"):
        write_workbook([numbers()], target, Progress())
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")


def test_a_cancelled_export_leaves_the_old_file(tmp_path):
    target = tmp_path / "t.xlsx"
    target.write_text("old")
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        write_workbook([numbers(2_000)], target, progress)
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")
