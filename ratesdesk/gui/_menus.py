"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QMessageBox

from ratesdesk.core import __version__
from ratesdesk.gui.widgets import THEMES

if TYPE_CHECKING:
    from ratesdesk.gui._window import MainWindow


def _add(menu: QMenu, text: str, act: Callable[[], object], shortcut: str = "") -> QAction:
    action = menu.addAction(text)
    action.setShortcut(shortcut)
    action.triggered.connect(lambda: act())
    return action


def build_menus(window: "MainWindow") -> None:
    file = window.menuBar().addMenu("&File")
    _add(file, "&New project", window.files.new, "Ctrl+N")
    _add(file, "&Open…", window.choose_file, "Ctrl+O")
    recent = file.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, window, recent))
    _add(file, "&Paste a range", window.data.paste, "Ctrl+V")
    _add(file, "Re&fresh from file", window.data.refresh, "F5")
    _add(file, "Refresh from ano&ther file…", window.data.refresh_from_another)
    file.addSeparator()
    _add(file, "&Save project", window.files.save, "Ctrl+S")
    _add(file, "Save project &as…", partial(window.files.save, rename=True), "Ctrl+Shift+S")
    _add(file, "Repeat and &check all runs", window.repeat_runs)
    file.addSeparator()
    _add(file, "&Export result to Excel…", window.exports.result, "Ctrl+E")
    _add(file, "Export a&ll results to Excel…", window.exports.everything)
    file.addSeparator()
    _add(file, "&Quit", window.close, "Ctrl+Q")

    view = window.menuBar().addMenu("&View")
    _add(view, "&Welcome page", partial(window.workspace.show, None))
    view.addActions(list(window.docks.tabs.values()))
    view.addSeparator()
    themes, group = view.addMenu("&Theme"), QActionGroup(window)
    for theme, text in THEMES.items():
        action = group.addAction(_add(themes, text, partial(window.set_theme, theme)))
        action.setCheckable(True)
        action.setChecked(theme == window.preferences.value("theme", "system"))
    _add(view, "&Reset the layout", window.docks.reset_layout)

    about = f"RatesDesk {__version__}\nAn offline workbench for bank treasury and ALM teams."
    manual = window.menuBar().addMenu("&Help")
    _add(manual, "&Manual", window.show_manual, "F1")
    _add(manual, "&About", lambda: QMessageBox.about(window, "About RatesDesk", about))


def _list_recent(window: "MainWindow", menu: QMenu) -> None:
    menu.clear()
    for path in window.preferences.recent():
        _add(menu, str(path).replace("&", "&&"), partial(window.open_path, path))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)
