"""Build the standalone folder and its archive in dist: python packaging/run.py build"""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from ratesdesk import __version__

ROOT = Path(__file__).resolve().parent.parent
BUILD, FOLDER = ROOT / "build", ROOT / "dist" / "RatesDesk"


def draw_icons() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtGui import QGuiApplication, QIcon

    application = QGuiApplication([])
    image = QIcon(str(ROOT / "resources" / "icons" / "ratesdesk.svg")).pixmap(256, 256)
    for suffix in ("ico", "icns", "png"):
        if not image.save(str(BUILD / f"ratesdesk.{suffix}")):
            sys.exit(f"Qt could not write the icon as {suffix}.")
    application.quit()


def system_licences() -> list[str]:
    """Of the Linux libraries in the folder. Only Debian's packages say where their terms are."""
    packages: dict[str, list[str]] = {}
    for library in map(Path, (BUILD / "system-libraries.txt").read_text().splitlines()):
        query = ["dpkg-query", "--search", f"*/{library.resolve().name}"]
        owner = subprocess.run(query, capture_output=True, text=True).stdout if shutil.which(query[0]) else ""
        packages.setdefault(owner.partition(":")[0], []).append(library.name)
    parts = []
    for package, names in sorted(packages.items()):
        terms = Path("/usr/share/doc", package, "copyright")
        if not terms.exists():
            print(f"No licence was found for {', '.join(names)}.", file=sys.stderr)
        text = terms.read_text("utf-8", "replace") if terms.exists() else "See the distribution that this was built on."
        parts.append(f"{', '.join(names)}\n\n{text}")
    # Those terms refer to the usual licences by their paths.
    cited = {Path(own) for own in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", " ".join(parts))}
    return [*parts, *(f"{own}\n\n{own.read_text('utf-8')}" for own in sorted(cited) if own.exists())]


def licences() -> str:
    """Of Python, of each pinned dependency, and of the bootloader. Qt's wheels lack their texts, so we keep those."""
    names = re.findall(r"^([\w-]+)==", (ROOT / "packaging" / "requirements.txt").read_text(), re.MULTILINE)
    parts = ["RatesDesk includes these libraries, unchanged. Qt and PySide6 are used under the LGPL, version 3."]
    for name in (*names, "pyinstaller"):
        own = metadata.distribution(name)
        terms = own.metadata.get_all("License-Expression") or own.metadata.get_all("License") or [""]
        files = [file for file in own.files or () if re.match(r"(?i)licen[cs]e|copying|notice", file.name)]
        texts = (
            Path(str(file.locate())).read_text("utf-8", "replace")
            for file in files
            if file.suffix not in (".py", ".pyc")
        )
        parts.append("\n\n".join([f"{name} {own.version}: {terms[0][:200]}", *texts]))
    places = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    python = [own / "LICENSE.txt" for own in places if (own / "LICENSE.txt").exists()][:1]
    parts.append(
        "\n\n".join([f"Python {platform.python_version()}: PSF-2.0", *(own.read_text("utf-8") for own in python)])
    )
    parts += [own.read_text("utf-8") for own in sorted((ROOT / "packaging" / "licences").iterdir())]
    return f"\n\n{'=' * 100}\n".join([*parts, *system_licences()])


def main() -> None:
    BUILD.mkdir(exist_ok=True)
    draw_icons()
    places = "--workpath", BUILD, "--distpath", FOLDER.parent
    command = sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places
    subprocess.run([*command, ROOT / "packaging" / "ratesdesk.spec"], check=True)
    shutil.copytree(ROOT / "resources" / "samples", FOLDER / "Samples", ignore=shutil.ignore_patterns("*.json"))
    shutil.copytree(ROOT / "docs", FOLDER / "Manual")
    shutil.copy(BUILD / "ratesdesk.png", FOLDER)
    (FOLDER / "Third-party licences.txt").write_text(licences(), encoding="utf-8")
    name = FOLDER.with_name(f"RatesDesk-{__version__}-{platform.system()}-{platform.machine()}".lower())
    # A zip would lose the links and the right to execute, which only Windows does without.
    print(shutil.make_archive(str(name), "zip" if os.name == "nt" else "gztar", FOLDER.parent, FOLDER.name))


if __name__ == "__main__":
    main()
