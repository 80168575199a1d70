"""Light and dark colours, and icons drawn in them."""

from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from ratesdesk.core import shipped

THEMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}
_COLOURS = {  # light, dark
    "canvas": ("#F3F5F9", "#12161F"),
    "surface": ("#FFFFFF", "#1B212D"),
    "field": ("#FFFFFF", "#151A24"),
    "stripe": ("#F8FAFC", "#1F2633"),
    "tint": ("#EBF0F9", "#273145"),
    "rule": ("#DFE4EC", "#2C3547"),
    "border": ("#BFC8D7", "#47546C"),
    "text": ("#18243A", "#E4E9F2"),
    "muted": ("#5B6679", "#9AA6BA"),
    "accent": ("#2F6FDE", "#2F6FDE"),
    "link": ("#2460C9", "#7FAEFF"),
    "rail": ("#14284B", "#0C1220"),
    "warning": ("#D08A12", "#E0A23A"),
    "warning_tint": ("#FFF6E2", "#382E18"),
    "error": ("#CC3A4E", "#EE6A7C"),
    "error_tint": ("#FDEEF0", "#3B2028"),
}
_ROLES = {
    "surface": ("Window", "Base", "Button", "ToolTipBase"),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText"),
    "muted": ("PlaceholderText",),
    "stripe": ("AlternateBase",),
    "accent": ("Highlight", "Accent"),
    "link": ("Link",),
}


def colour(name: str) -> str:
    return _COLOURS[name][QApplication.palette().window().color().lightness() < 128]


def apply_theme(theme: str) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = theme == "dark" or (theme == "system" and system_is_dark)
    colours = {name: own[dark] for name, own in _COLOURS.items()}
    images = {name: shipped("resources", "icons", f"{name}.svg").as_posix() for name in ("chevron", "close", "tick")}
    sheet = Template(shipped("resources", "window.qss").read_text(encoding="utf-8"))
    text = sheet.safe_substitute(colours | images)
    if text == application.styleSheet():
        return
    palette = QPalette(QColor(colours["surface"]))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(getattr(QPalette.ColorRole, role), QColor(colours[name]))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor("white"))
    palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text, QColor(colours["border"]))
    if not application.styleSheet():
        application.setStyle("Fusion")
        font = application.font()
        font.setPixelSize(13)
        application.setFont(font)
    application.setPalette(palette)
    application.setStyleSheet(text)


def icon(name: str, ink: str = "#7C889D") -> QIcon:
    drawing = shipped("resources", "icons", f"{name}.svg").read_bytes().replace(b"currentColor", ink.encode())
    pixmap = QPixmap(128, 128)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(drawing).render(painter)
    return QIcon(pixmap)
