"""Set up and run RatesDesk with nothing but Python 3.11 or later.

python packaging/run.py                 open the application
python packaging/run.py test [ARGS]     run the tests; ARGS go to pytest
python packaging/run.py lint            run ruff, mypy and import-linter
python packaging/run.py bench [NAMES]   run the benchmarks against their peers
python packaging/run.py build           build the standalone folder and its archive, in dist
python packaging/run.py ARGS            run the command line, as `ratesdesk ARGS`
"""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")

# What Qt needs and its wheels leave out: the library, and its Debian or Ubuntu package.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def set_up(command: list[str], failure: str) -> None:
    """Set-up writes to stderr, so that stdout holds only the result that a script asked for."""
    if subprocess.call(command, stdout=sys.stderr, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"}):
        sys.exit(failure)


def ensure_environment(requirements: str) -> None:
    if not (VENV / "ready").exists() or not PYTHON.exists():
        say(f"Making a virtual environment in {VENV}")
        hint = "It could not be made. On Debian or Ubuntu: sudo apt-get install python3-venv"
        set_up([sys.executable, "-m", "venv", "--clear", str(VENV)], hint)
        (VENV / "ready").touch()
    pins = b"".join(path.read_bytes() for path in sorted((ROOT / "packaging").glob("requirements*.txt")))
    stamp, digest = VENV / f"{requirements}.sha256", hashlib.sha256(pins).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        say("Installing the pinned dependencies. This happens once, and takes a minute or two.")
        install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        set_up([*install, "-r", str(ROOT / "packaging" / requirements)], "The dependencies could not be installed.")
        stamp.write_text(digest)


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_commands(missing: list[str]) -> list[list[str]]:
    if shutil.which("apt-get"):
        packages = [QT_LIBRARIES[name] for name in missing]
        return [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", *packages]]
    manager = next(filter(shutil.which, ("dnf", "zypper", "yum")), None)  # these look a package up by its library
    return [[manager, "install", "-y", *(f"{name}()(64bit)" for name in missing)]] if manager else []


def ensure_qt_libraries() -> bool:
    """Whether they are all there, after installing them if this is root."""
    missing = [name for name in QT_LIBRARIES if not loads(name)] if sys.platform == "linux" else []
    if not missing:
        return True
    commands = install_commands(missing)
    say(f"Qt needs system libraries that are missing: {', '.join(missing)}")
    if commands and os.geteuid() == 0:
        *refresh, install = commands
        for command in refresh:  # one stale source should not stop the installation
            subprocess.call(command, stdout=sys.stderr)
        set_up(install, "They could not be installed.")
        return True
    lines = [" ".join(f"'{word}'" if "(" in word else word for word in ["sudo", *command]) for command in commands]
    say(f"Install them with:\n\n    {' && '.join(lines)}\n" if lines else "Install them with your package manager.")
    return False


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"RatesDesk needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    task, rest = arguments[0] if arguments else "", arguments[1:]
    groups = {"test": "-dev", "lint": "-dev", "bench": "-bench", "build": "-build"}
    ensure_environment(f"requirements{groups.get(task, '')}.txt")
    python = [str(PYTHON), "-P", "-m"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}

    if task == "test":
        # glibc would hand each large array's memory back, and fault it in again for the next.
        environment |= {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**30)}
    if task in ("test", "bench", "build") and not ensure_qt_libraries():
        return 1
    if task in groups:
        commands = {
            "test": [[*python, "pytest", "--numprocesses=auto", "--dist=worksteal", *rest]],
            "bench": [[*python, "tests.benchmarks", *rest]],
            "build": [[*python[:2], str(ROOT / "packaging" / "build_executable.py")]],
            "lint": [
                [*python, "ruff", "check", "."],
                [*python, "ruff", "format", "--check", "."],
                [*python, "mypy"],
                [str(SCRIPTS / "lint-imports")],
            ],
        }[task]
        return max(abs(subprocess.call(command, cwd=ROOT, env=environment)) for command in commands)

    wants_window = not arguments or (not rest and bool(Path(task).suffix))
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if wants_window and not ensure_qt_libraries() and has_display:
        return 1
    try:
        return subprocess.call([*python, "ratesdesk", *arguments], env=environment)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
