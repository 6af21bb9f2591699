"""Gathers the licences of everything in the bundle into its licences/ folder."""

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

_HERE = Path(__file__).resolve().parent
_LICENCE_FILE = re.compile(r"^(licen[cs]e|copying|(third.party.)?notice)", re.IGNORECASE)
_PYTHON_LICENCES = ("LICENSE.txt", "LICENSE_PYTHON.txt")


def write_notices(bundle: Path) -> None:
    folder = bundle / "licences"
    shutil.copytree(_HERE / "licences", folder)
    shutil.copy(_HERE.parent / "LICENSE", bundle / "LICENSE.txt")
    _copy([_python_licence()], folder / f"Python-{platform.python_version()}")
    # PyInstaller's own code is the start of each executable.
    for package in [*bundled_packages().values(), metadata.distribution("pyinstaller")]:
        _copy_package_licences(package, folder / f"{package.name}-{package.version}")
    if sys.platform == "linux":
        _copy_system_licences(bundle / "_internal", folder / "system")
    _copy_conda_licences(bundle / "_internal", folder / "system")


def bundled_packages() -> dict[str, metadata.Distribution]:
    return dependencies("ctagui", extra="data")


def foreign_modules() -> list[str]:
    """The installed modules that the bundle must not hold, since no notice would cover them."""
    wanted = {"ctagui", *bundled_packages()}
    providers = metadata.packages_distributions()
    return [module for module, packages in providers.items() if wanted.isdisjoint(packages)]


def dependencies(name: str, extra: str = "") -> dict[str, metadata.Distribution]:
    """Every installed package that this one needs to run, directly or not."""
    found: dict[str, metadata.Distribution] = {}
    for needed in map(Requirement, metadata.requires(name) or []):
        if needed.marker is None or needed.marker.evaluate({"extra": extra}):
            package = metadata.distribution(needed.name)
            found |= {package.name: package} | dependencies(needed.name)
    return found


def _copy_package_licences(package: metadata.Distribution, folder: Path) -> None:
    """Its licence files, and its metadata, which names its licence, authors and source."""
    folder.mkdir()
    (folder / "METADATA.txt").write_text(package.read_text("METADATA") or "", encoding="utf-8")
    for file in package.files or []:
        is_code = file.suffix in (".py", ".pyc")
        if _LICENCE_FILE.match(file.name) and not is_code and "cbc_dist_" not in str(file):
            inside = [part for part in file.parent.parts[1:] if part != "licenses"]
            _copy([Path(file.locate())], folder.joinpath(*inside))


def _python_licence() -> Path:
    places = (sysconfig.get_path("stdlib"), sys.base_prefix)
    for path in (Path(place, name) for place in places for name in _PYTHON_LICENCES):
        if path.is_file():
            return path
    sys.exit(f"Python's LICENSE.txt is in neither {' nor '.join(places)}.")


def _copy_system_licences(contents: Path, folder: Path) -> None:
    """PyInstaller puts the libraries that it takes from this system at the top of the bundle."""
    for library in sorted(contents.glob("lib*.so*")):
        if library.is_symlink() or library.name.startswith("libpython"):
            continue
        if not (files := list(_system_licences(library.name))):
            print(f"No licence was found for {library.name}: add it to {folder}.", file=sys.stderr)
        for file in files:
            _copy([file], folder / file.parent.name)
    # Debian's copyright files refer to these.
    _copy(Path("/usr/share/common-licenses").glob("*"), folder / "common-licenses")


def _copy_conda_licences(contents: Path, folder: Path) -> None:
    """A Python from conda has its libraries in packages of their own, each with its licence."""
    held = {path.name.lower() for kind in ("*.dll", "lib*.so*") for path in contents.glob(kind)}
    for record in Path(sys.base_prefix, "conda-meta").glob("*.json"):
        package = json.loads(record.read_bytes())
        if held & {Path(file).name.lower() for file in package["files"]}:
            source = Path(package["extracted_package_dir"], "info", "licenses")
            if not source.is_dir():
                sys.exit(f"The licence of {package['name']} is not in {source}.")
            shutil.copytree(source, folder / package["name"], dirs_exist_ok=True)


def _system_licences(library: str) -> Iterator[Path]:
    if shutil.which("dpkg"):
        owners = _output("dpkg", "--search", f"*/{library}")
        paths = [Path("/usr/share/doc", line.partition(":")[0], "copyright") for line in owners]
    elif shutil.which("rpm"):
        query = ("rpm", "--query", "--licensefiles", "--file", f"/usr/lib64/{library}")
        paths = [Path(line) for line in _output(*query)]
    else:
        paths = []
    return filter(Path.is_file, paths)


def _output(*command: str) -> list[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()


def _copy(files: Iterable[Path], folder: Path) -> None:
    for file in files:
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, folder)
