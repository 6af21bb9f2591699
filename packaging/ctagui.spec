"""What PyInstaller puts in the bundle. bundle.py draws the icons and then runs this."""

import re
import sys
from pathlib import Path

import cbcbox
import highsbox

from ctagui import __version__
from ctagui.formats.registry import INPUT_FORMATS

ROOT = Path(SPECPATH).parent
ICONS = ROOT / "build" / "icons"
sys.path.insert(0, SPECPATH)
from notices import foreign_modules

# python-mip opens these by path. PyInstaller follows each to the libraries it needs, which leaves
# out CBC's debug build and its AVX2 build: the plain one runs on every processor.
CBC, HIGHS = {
    "linux": ("lib/libCbc.so", "lib/libhighs.so"),
    "darwin": ("lib/libCbc.dylib", "lib/libhighs.dylib"),
    "win32": ("bin/libCbc-0.dll", "bin/highs.dll"),
}[sys.platform]

UNUSED_MODULES = [
    *("PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtTest", "PySide6.QtUiTools"),
    *("pyarrow.acero", "pyarrow.dataset", "pyarrow.flight", "pyarrow.substrait"),
    *("pyarrow._azurefs", "pyarrow._gcsfs", "pyarrow._hdfs", "pyarrow._s3fs"),
    *("distutils", "readline", "sqlite3", "tkinter", "_hashlib"),
    # Arrow cannot be imported without these on Linux.
    *(() if sys.platform == "linux" else ("ssl", "_ssl")),
    # pandas and others import whatever they find, such as polars and the test tools.
    *foreign_modules(),
]
UNUSED_FILES = re.compile(r"PySide6.(Qt.)?translations|PySide6.opengl32sw")


def solver_library(package, inside):
    library = Path(package.__file__).parent / inside
    return str(library), str(Path(package.__name__, inside).parent)


def compiled_modules():
    for path in (ROOT / "ctagui").rglob("*.py"):
        if re.search(r"(?m)^@compiled\b", path.read_text(encoding="utf-8")):
            yield ".".join(path.relative_to(ROOT).with_suffix("").parts)


analysis = Analysis(
    [str(ROOT / "packaging" / "launch.py")],
    pathex=[str(ROOT)],
    binaries=[
        solver_library(cbcbox, f"cbc_dist/{CBC}"),
        solver_library(highsbox, f"highs_dist/{HIGHS}"),
    ],
    datas=[(str(ROOT / name), f"ctagui/{name}") for name in ("resources", "docs")],
    hiddenimports=[one.reader.partition(":")[0] for one in INPUT_FORMATS],
    hookspath=[str(ROOT / "packaging" / "hooks")],
    excludes=UNUSED_MODULES,
    # Numba names its cache after the source's path, which in the archive would be relative.
    module_collection_mode=dict.fromkeys(compiled_modules(), "py"),
)
# launch.py finds Qt's plug-ins without loading Qt.
scripts = [script for script in analysis.scripts if script[0] != "pyi_rth_pyside6"]
files = [file for file in analysis.binaries + analysis.datas if not UNUSED_FILES.match(file[0])]
modules = PYZ(analysis.pure)


def executable(name, *, console):
    icon = str(ICONS / "ctagui.ico") if sys.platform == "win32" else None
    return EXE(modules, scripts, exclude_binaries=True, name=name, console=console, icon=icon)


# A Windows program either always has a console or never prints, so there it takes two.
executables = [executable("ctagui", console=sys.platform != "darwin")]
if sys.platform == "win32":
    executables.append(executable("ctagui-window", console=False))
folder = COLLECT(*executables, files, name="ctagui")

if sys.platform == "darwin":
    PROJECT_TYPE = "org.ctagui.project"
    BUNDLE(
        folder,
        name="ctagui.app",
        icon=str(ICONS / "ctagui.icns"),
        bundle_identifier="org.ctagui.ctagui",
        version=__version__,
        info_plist={
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "ctagui project",
                    "CFBundleTypeRole": "Editor",
                    "CFBundleTypeIconFile": "ctagui.icns",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [PROJECT_TYPE],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": PROJECT_TYPE,
                    "UTTypeDescription": "ctagui project",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["cta"]},
                }
            ],
        },
    )
