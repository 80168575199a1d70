from PySide6.QtWidgets import QApplication

from tests.helpers import as_csv, weekly, workbook


def test_a_pasted_range(desk):
    QApplication.clipboard().setText(as_csv(weekly(20), "\t").replace(".", ","))
    desk.click(desk.data.paste_button)
    assert (desk.title, desk.workspace.current.rates.values[0, 0]) == ("Data: Pasted range", weekly(20)[1][1] / 100)
    assert not desk.data.refresh_button.isEnabled()


def test_a_question_stands_beside_its_field_until_it_is_answered(desk, csv):
    desk.drop(csv("Date,Rate\n" + "".join(f"01/{month:02}/2020,{month}\n" for month in range(1, 9))))
    editor = desk.data.options.editors["date_order"]
    assert "ambiguous" in desk.data.message.text
    assert (editor.isVisible(), editor.property("mark"), editor.currentText()) == (True, "warning", "Found: Day first")
    desk.press(desk.data.message, "That is right")
    assert (desk.data.message.text, desk.workspace.current.options.date_order) == ("", "dmy")
    desk.pick(editor, "Month first")
    assert str(desk.workspace.current.rates.dates[-1]) == "2020-01-08"
    assert (len(desk.workspace.project.datasets), len(desk.workspace.project.runs)) == (1, 1)


def test_a_file_that_is_not_understood_is_previewed_and_can_be_corrected(desk, csv):
    desk.drop(csv(as_csv(weekly(20)), "rates.csv"))
    desk.drop(csv("id,grade,amount\n00123,A,5\n00124,B,7\n", "loans.csv"))
    assert "No dates were found" in desk.data.message.text
    assert (desk.data.preview.source.index(1, 1).data(), desk.title) == ("00123", "Data: rates.csv")
    desk.press(desk.data.message, "Set layout to table of records")
    assert (desk.title, desk.view.table.source.index(0, 0).data()) == ("Data: loans.csv", "00123")
    assert [dataset.name for dataset in desk.panels["curves"].pickers["rates"].items] == ["rates.csv"]


def test_a_tenor_is_corrected_in_the_list_and_the_ticks_follow(desk, csv):
    desk.drop(csv(as_csv(weekly(20, ("Short", "Long", "Other")))))
    desk.data.series.item(2, 0).setCheckState(desk.data.series.item(2, 0).checkState().Unchecked)
    desk.idle()
    for name, tenor in (("Long", "10 years"), ("Short", "3m")):
        desk.data.series.item(desk.workspace.current.history.names.index(name), 1).setText(tenor)
        desk.idle()
    assert desk.workspace.current.rates.names == ("3M", "10Y")
    desk.data.series.item(0, 1).setText("soon")
    desk.idle()
    assert ("Short=soon" in desk.data.message.text, desk.data.series.item(0, 1).text()) == (True, "3M")


def test_a_bad_choice_or_file_keeps_the_data(desk, csv):
    path = csv(as_csv(weekly(20)))
    desk.drop(path)
    before = desk.workspace.current
    desk.type(desk.data.selection, "start", "2031-01-01")
    desk.idle()
    assert "no values from 2031-01-01" in desk.data.message.text
    path.write_bytes(b"PK\x03\x04 broken")
    desk.click(desk.data.refresh_button)
    assert "damaged" in desk.data.message.text
    assert desk.workspace.current is before


def test_refresh_from_the_same_and_from_next_month_s_file(desk, tmp_path):
    path = workbook(tmp_path / "may.xlsx", Rates=weekly(20))
    desk.drop(path)
    desk.type(desk.data.selection, "start", "2020-02-01")
    desk.pick(desk.data.options.editors["unit"], "Basis points")
    workbook(path, Rates=weekly(24))
    desk.click(desk.data.refresh_button)
    assert len(desk.workspace.current.rates) == 19
    desk.will_choose(workbook(tmp_path / "june.xlsx", June=weekly(28)))
    desk.data.refresh_from_another()
    desk.idle()
    (dataset,) = desk.workspace.project.datasets
    assert (dataset.name, len(dataset.rates), dataset.rates.values.max() < 0.001) == ("june.xlsx", 23, True)


def test_export_never_overwrites_a_data_file(desk, tmp_path):
    path = workbook(tmp_path / "r.xlsx", Rates=weekly(20))
    before = path.read_bytes()
    desk.drop(path)
    desk.will_choose(path)
    desk.click(desk.view.export_button)
    assert ("is a data file" in desk.window.banner.text, path.read_bytes()) == (True, before)


def test_each_sheet_keeps_its_own_choices(desk, tmp_path):
    desk.drop(workbook(tmp_path / "r.xlsx", Spreads=weekly(20), Yields=weekly(30)))
    desk.type(desk.data.selection, "start", "2020-02-01")
    desk.pick(desk.data.options.editors["unit"], "Basis points")
    first = desk.workspace.current
    desk.pick(desk.data.options.editors["sheet"], "Yields")
    assert (len(desk.workspace.current.rates), desk.workspace.current.inspection.detected["unit"]) == (30, "percent")
    desk.pick(desk.data.options.editors["sheet"], "Spreads")
    assert desk.workspace.current is first


def test_nothing_runs_on_data_that_the_form_does_not_show(desk, csv):
    desk.drop(csv(as_csv(weekly())))
    desk.type(desk.data.selection, "start", "01/06/2020")
    panel = desk.go("calibration")
    desk.click(panel.run_button)
    assert ("could not be applied" in panel.message.text, desk.title) == (True, "Data: rates.csv")
    assert not desk.data.remove_button.isVisible()  # out of reach of the Tab key
    desk.press(desk.go("data").message, "Undo")
    assert desk.data.selection.value().start is None
    desk.click(desk.go("calibration").run_button)

    unit = desk.data.options.editors["unit"]
    unit.setCurrentIndex(unit.findText("Basis points"))
    desk.data.apply()
    desk.workspace.workers.cancel_all()
    assert desk.data.options.value().unit is None
    scenarios = desk.panels["scenarios"]
    desk.pick(unit, "Basis points")
    assert "changed since this calibration" in scenarios.stale_inputs.text


def test_refresh_survives_a_lost_series_and_a_wrong_file_changes_nothing(desk, csv):
    desk.drop(csv(as_csv(weekly(20))))
    desk.data.series.item(0, 0).setCheckState(desk.data.series.item(0, 0).checkState().Unchecked)
    desk.idle()
    csv(as_csv([row[:3] for row in weekly(20)]))
    desk.click(desk.data.refresh_button)
    before = desk.workspace.current
    assert (before.rates.names, "the series 10Y" in desk.view.warnings.text) == (("5Y",), True)
    desk.will_choose(csv("id,grade,amount\n1,A,5\n2,B,7\n", "loans.csv"))
    desk.data.refresh_from_another()
    desk.idle()
    assert (desk.workspace.current, desk.data.preview.source.index(0, 1).data()) == (before, "Date")
    assert "Nothing was changed" in desk.data.message.text
