"""Sets ctagui up in an environment beside this file, then runs it.

python start.py demo         protect a built-in example
python start.py test [...]   run the tests; further arguments go to pytest
python start.py bundle       build the desktop bundle in dist/
python start.py [...]        run ctagui with these arguments
"""

# A Python that is too old must get as far as saying so.
from __future__ import annotations

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
# Apart, since PyInstaller would bundle the test tools that the libraries can import.
BUNDLE_ENVIRONMENT = ROOT / "build" / "environment"


def install(environment: Path, extras: str = "") -> Path:
    """That environment's Python. It installs the project again only if pyproject.toml changed."""
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = f"{ROOT}\n{(ROOT / 'pyproject.toml').read_text(encoding='utf-8')}"
    stamp = environment / f"installed{extras}.txt"
    if python.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return python
    print(f"Installing into {environment}. This takes a minute or two, once.", file=sys.stderr)
    try:
        venv.create(environment, clear=not python.exists(), with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("This Python cannot make environments. On Debian or Ubuntu, install python3-venv.")
    except OSError as error:
        sys.exit(f"{environment} cannot be made: {error.strerror}.")
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted, encoding="utf-8")
    return python


def run(python: Path, *arguments: str, folder: Path | None = None) -> int:
    with subprocess.Popen([str(python), *arguments], cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                # The program hears Ctrl-C too, and needs time to write its best table.
                continue


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before anything is installed)
        sys.exit("ctagui needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        return run(install(ENVIRONMENT, "[dev]"), "-m", "pytest", *arguments[1:], folder=ROOT)
    if arguments == ["bundle"]:
        return run(install(BUNDLE_ENVIRONMENT, "[bundle]"), "packaging/bundle.py", folder=ROOT)
    words = ["--demo"] if arguments == ["demo"] else arguments
    return run(install(ENVIRONMENT), "-P", "-m", "ctagui", *words)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
