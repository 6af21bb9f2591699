"""Builds the desktop bundle in dist/, tries it and packs it: `python start.py bundle`."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from ctagui import __version__
from ctagui.gui.display import missing_libraries
from notices import write_notices
from try_out import try_out

HERE = Path(__file__).resolve().parent
BUILD, DIST = HERE.parent / "build", HERE.parent / "dist"
FOLDER, ICONS = DIST / "ctagui", BUILD / "icons"
SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)


def freeze() -> Path:
    """Run PyInstaller, and give the program that it made."""
    options = ["--noconfirm", "--clean", "--log-level=WARN"]
    places = [f"--distpath={DIST}", f"--workpath={BUILD}", str(HERE / "ctagui.spec")]
    if subprocess.call([sys.executable, "-m", "PyInstaller", *options, *places]):
        sys.exit("PyInstaller failed; its message is above.")
    if SYSTEM != "macos":
        return FOLDER / ("ctagui.exe" if SYSTEM == "windows" else "ctagui")
    # The application is signed by now, so the licences go beside it.
    shutil.rmtree(FOLDER)
    FOLDER.mkdir()
    return (DIST / "ctagui.app").rename(FOLDER / "ctagui.app") / "Contents/MacOS/ctagui"


def add_launchers() -> None:
    if SYSTEM != "macos":
        shutil.copytree(HERE / SYSTEM, FOLDER, dirs_exist_ok=True)
    if SYSTEM == "linux":
        for name in ("ctagui.png", "ctagui.svg"):
            shutil.copy(ICONS / name, FOLDER / "desktop")


def pack() -> Path:
    name = f"ctagui-{__version__}-{SYSTEM}-{platform.machine().lower()}"
    # A zip file would lose the links between libraries.
    kind = "zip" if SYSTEM == "windows" else "gztar"
    return Path(shutil.make_archive(str(DIST / name), kind, DIST, FOLDER.name))


def main() -> None:
    # PyInstaller would leave out what this system lacks, and the window would open nowhere.
    if problem := missing_libraries("xcb"):
        sys.exit(problem)
    from icons import draw_icons

    print("Building the bundle. This takes a few minutes.", flush=True)
    draw_icons(ICONS)
    program = freeze()
    add_launchers()
    write_notices(FOLDER)
    try_out(program, data=True)
    archive = pack()
    size = sum(path.lstat().st_size for path in FOLDER.rglob("*") if path.is_file())
    print(f"{FOLDER}: {size / 1e6:.0f} MB\n{archive}: {archive.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
