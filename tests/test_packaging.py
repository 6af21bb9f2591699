import ast
import os
import runpy
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from hatchling import build
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="concerns Linux alone")


def built(builder, folder, monkeypatch):
    monkeypatch.chdir(ROOT)
    return zipfile.ZipFile(folder / builder(str(folder)))


def python(*arguments, folder=ROOT, **environment):
    command, environment = [sys.executable, *map(str, arguments)], os.environ | environment
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )


def test_the_wheel_finds_its_own_icons_and_manual(tmp_path, monkeypatch):
    with built(build.build_wheel, tmp_path, monkeypatch) as wheel:
        wheel.extractall(tmp_path / "site")
    code = "from ctagui.shipped import *; print(RESOURCES); print(DOCS)"
    places = python("-c", code, folder=tmp_path / "site").stdout.splitlines()
    for name, place in zip(("resources", "docs"), map(Path, places), strict=True):
        assert place.samefile(tmp_path / "site" / "ctagui" / name)
        expected = {path.relative_to(ROOT / name) for path in (ROOT / name).rglob("[!.]*")}
        assert {path.relative_to(place) for path in place.rglob("[!.]*")} == expected


@pytest.mark.parametrize("kind", ["scripts", "gui-scripts"])
def test_the_commands_exist(kind, capsys):
    ((name, target),) = PROJECT[kind].items()
    assert metadata.EntryPoint(name, target, kind).load()(["--version"]) == 0
    assert capsys.readouterr().out.startswith("ctagui ")


def test_an_editable_install_copies_nothing(tmp_path, monkeypatch):
    with built(build.build_editable, tmp_path, monkeypatch) as wheel:
        (only,) = [name for name in wheel.namelist() if ".dist-info/" not in name]
        assert Path(wheel.read(only).decode().strip()) == ROOT


def test_every_imported_package_is_declared():
    imported = set()
    for path in (ROOT / "ctagui").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    foreign = {name.partition(".")[0] for name in imported} - {*sys.stdlib_module_names, "ctagui"}
    # Polars is imported only for a caller who asks for one of its frames.
    lines = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["data"], "polars"]
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    providers = metadata.packages_distributions()
    assert "numpy" in foreign
    assert not [n for n in foreign if declared.isdisjoint(map(canonicalize_name, providers[n]))]


def test_licences_are_gathered_for_indirect_dependencies_but_not_for_extras():
    found = runpy.run_path(str(ROOT / "packaging" / "notices.py"))["dependencies"]("mip")
    assert {"cbcbox", "cffi", "pycparser"} <= set(found) and "pytest" not in found


def test_the_bundle_has_the_readers_of_statistical_files_and_no_development_tools():
    notices = runpy.run_path(str(ROOT / "packaging" / "notices.py"))
    foreign = set(notices["foreign_modules"]())
    assert {"polars", "pytest", "hypothesis", "psutil"} <= foreign
    assert not {"ctagui", "pandas", "pyarrow", "pyreadstat", "rdata", "xarray", "PySide6"} & foreign


@linux_only
def test_trying_out_a_broken_program_fails():
    done = python("packaging/try_out.py", shutil.which("false"))
    assert done.returncode == 1 and "exit code 1" in done.stderr


@linux_only
def test_without_a_library_for_qt_the_other_tests_run_and_its_package_is_named(tmp_path):
    (tmp_path / "libEGL.so.1").touch()
    words = "-m pytest -p no:cacheprovider tests/text/test_number_parser.py"
    done = python(*words.split(), LD_LIBRARY_PATH=str(tmp_path))
    assert done.returncode == 0 and " passed" in done.stdout
    assert "sudo apt install" in done.stdout and "libegl1" in done.stdout


@linux_only
def test_registering_and_removing_the_menu_entry(tmp_path):
    bundle, data = tmp_path / "my 100% $tools", tmp_path / "data"
    shutil.copytree(ROOT / "packaging" / "linux", bundle)
    for icon in ("ctagui.png", "ctagui.svg"):
        (bundle / "desktop" / icon).touch()
    script, environment = ["sh", bundle / "register.sh"], os.environ | {"XDG_DATA_HOME": str(data)}
    subprocess.run(script, env=environment, check=True, capture_output=True)
    entry = (data / "applications" / "ctagui.desktop").read_text().splitlines()
    commands = [line for line in entry if line.startswith("Exec=")]
    assert commands == [rf'Exec="{tmp_path}/my 100%% \\$tools/ctagui" %f']
    assert "*.cta" in (data / "mime" / "packages" / "ctagui.xml").read_text()
    subprocess.run([*script, "--remove"], env=environment, check=True, capture_output=True)
    assert not list(data.rglob("ctagui.*"))
