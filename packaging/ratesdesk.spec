# PyInstaller's recipe. build_executable.py runs it, after making the icon.
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_submodules

root = Path(SPECPATH).parent
sys.path.insert(0, str(root))
from ratesdesk import __version__

UNUSED_QT = ("Qml", "Quick", "Network", "Pdf", "Test", "VirtualKeyboard", "Designer", "Sql")
SCIPY = ("integrate", "interpolate", "linalg", "optimize", "signal", "sparse", "special", "stats")  # loaded lazily

found = Analysis(
    [str(root / "packaging" / "entry.py")],
    pathex=[str(root)],
    datas=[(str(root / own), f"ratesdesk/{own}") for own in ("resources", "docs")],
    hiddenimports=[*collect_submodules("ratesdesk"), *(f"scipy.{own}" for own in SCIPY)],
    excludes=[
        *("tkinter", "matplotlib", "IPython", "pytest", "hypothesis", "mypy", "rich", "pygments", "sklearn"),
        *("QuantLib", "cvxpy", "jinja2", "xlwt", "PIL", "setuptools", "pyqtgraph.examples", "pyqtgraph.opengl"),
        "readline",  # its library is under the GPL
        *(f"PySide6.Qt{own}" for own in UNUSED_QT),
    ],
)


def wanted(entry):
    parts = Path(entry[0]).parts
    unused = {"tests", "datasets", "translations", "tls", "networkinformation", "generic", "egldeviceintegrations"}
    of_qt = any(f"Qt6{own}" in parts[-1] or f"Qt{own}" in parts[-1] for own in UNUSED_QT)
    plugin = any(own in parts[-1].lower() for own in ("qpdf", "qvnc", "virtualkeyboard", "qgtk3", "eglfs"))
    return not (unused.intersection(parts[1:-1]) or of_qt or plugin)


def of_linux(entry):
    name, source, kind = entry
    return kind == "BINARY" and source.startswith(("/lib", "/usr/lib")) and "/" not in name and "python" not in name


def still_needed(entries):
    """Without the system libraries that only an unwanted plugin asked for. The rest are listed for their licences."""
    system = [own for own in entries if sys.platform == "linux" and of_linux(own)]
    users = [own for own in entries if system and own[2] in ("BINARY", "EXTENSION") and own not in system]
    linked = {name for own in users for name, _ in get_imports(own[1])}
    (root / "build" / "system-libraries.txt").write_text("\n".join(own[1] for own in system if own[0] in linked))
    return [own for own in entries if own not in system or own[0] in linked]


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
COLLECT(*twins, still_needed([own for own in (*found.binaries, *found.datas) if wanted(own)]), name="RatesDesk", upx=False)
