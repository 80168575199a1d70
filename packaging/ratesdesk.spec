# PyInstaller's recipe. build.py runs it, after making the icon.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

root = Path(SPECPATH).parent
sys.path.insert(0, str(root))
from ratesdesk import __version__

UNUSED_QT = ("Qml", "Quick", "Network", "Pdf", "Test", "VirtualKeyboard", "Designer", "Sql")
ONLY_FOR_GTK = tuple(f"lib{own}" for own in ("gtk", "gdk", "atk", "atspi", "cairo", "pango", "pixman", "epoxy", "thai"))
SCIPY = ("integrate", "interpolate", "linalg", "optimize", "signal", "sparse", "special", "stats")  # loaded lazily

found = Analysis(
    [str(root / "packaging" / "entry.py")],
    pathex=[str(root)],
    datas=[(str(root / own), f"ratesdesk/{own}") for own in ("resources", "docs")],
    hiddenimports=[*collect_submodules("ratesdesk"), *(f"scipy.{own}" for own in SCIPY)],
    excludes=[
        *("tkinter", "matplotlib", "IPython", "pytest", "hypothesis", "mypy", "rich", "pygments", "sklearn"),
        *("QuantLib", "cvxpy", "jinja2", "xlwt", "PIL", "setuptools", "pyqtgraph.examples", "pyqtgraph.opengl"),
        *(f"PySide6.Qt{own}" for own in UNUSED_QT),
    ],
)


def wanted(entry):
    parts = Path(entry[0]).parts
    unused = {"tests", "datasets", "translations", "tls", "networkinformation", "generic", "egldeviceintegrations"}
    of_qt = any(f"Qt6{own}" in parts[-1] or f"Qt{own}" in parts[-1] for own in UNUSED_QT)
    plugin = any(own in parts[-1].lower() for own in ("qpdf", "qvnc", "virtualkeyboard", "qgtk3", "eglfs"))
    plugin |= len(parts) == 1 and parts[0].startswith(ONLY_FOR_GTK)
    return not (unused.intersection(parts[1:-1]) or of_qt or plugin)


def version_resource():
    from PyInstaller.utils.win32 import versioninfo as v

    numbers = (*(int(own) for own in __version__.split(".")[:3]), 0)
    texts = dict(ProductName="RatesDesk", FileDescription="RatesDesk", FileVersion=__version__, ProductVersion=__version__)
    table = v.StringTable("040904B0", [v.StringStruct(*own) for own in texts.items()])
    kids = [v.StringFileInfo([table]), v.VarFileInfo([v.VarStruct("Translation", [0x409, 1200])])]
    return v.VSVersionInfo(v.FixedFileInfo(filevers=numbers, prodvers=numbers), kids)


icon = {"win32": "ratesdesk.ico", "darwin": "ratesdesk.icns"}.get(sys.platform)
looks = {"icon": icon and str(root / "build" / icon), "version": version_resource() if sys.platform == "win32" else None}
modules = PYZ(found.pure)
twins = [
    EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, upx=False, **looks)
    for name, console in (("RatesDesk", False), ("ratesdesk-cli", True))
]
COLLECT(*twins, [own for own in (*found.binaries, *found.datas) if wanted(own)], name="RatesDesk", upx=False)
