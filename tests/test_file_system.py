"""Files that another program holds, and names and paths that Windows refuses."""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from ctagui import api
from ctagui.errors import FileInUseError, InputError, OutputError
from ctagui.formats.atomic import all_or_none, check_outputs, replacing
from ctagui.formats.key_file import read_key
from ctagui.project.job import Job
from ctagui.report.export import Format
from tests import runs
from tests.tables import region_by_size
from tests.windows import NOTHING, READING, READING_AND_WRITING, held_open, windows_only


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def write(*paths):
    with all_or_none():
        for path in paths:
            with replacing(path) as file:
                file.write(b"new")


def path_of_length(length, folder):
    while length - len(str(folder)) > 60:
        folder /= "d" * 50
    folder /= "e" * (length - len(str(folder)) - len("//a.csv"))
    Path(rf"\\?\{folder}").mkdir(parents=True)
    return folder / "a.csv"


@windows_only
@pytest.mark.parametrize("allowing", [NOTHING, READING, READING_AND_WRITING])
def test_while_one_file_is_held_none_is_replaced(tmp_path, allowing):
    for path in (paths := [tmp_path / "a.csv", tmp_path / "b.csv"]):
        path.write_bytes(b"earlier")
    with held_open(paths[1], allowing), pytest.raises(FileInUseError, match=r"b\.csv: it is open"):
        write(*paths)
    assert contents(tmp_path) == {"a.csv": b"earlier", "b.csv": b"earlier"}


@windows_only
def test_a_file_that_is_held_only_for_a_moment_is_replaced(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").write_bytes(b"earlier")
    with ExitStack() as scanner:
        scanner.enter_context(held_open(path))
        monkeypatch.setattr("ctagui.formats.atomic.time.sleep", lambda _: scanner.close())
        write(path)
    assert contents(tmp_path) == {"a.csv": b"new"}


@windows_only
@pytest.mark.parametrize("format_", [Format.JJ, Format.PROJECT])
def test_a_held_input_is_read_unless_its_holder_forbids_that(tmp_path, format_):
    job, path = runs.regions(), tmp_path / f"a{format_.suffix}"
    runs.exported(job, path, format_)
    with held_open(path):
        assert sorted(api.read(path).table.values) == sorted(job.table.values)
    with held_open(path, NOTHING), pytest.raises(InputError, match="open in another program"):
        api.read(path)


@windows_only
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("2024:Q1.csv", "allows no ':'"),
        ("why?.csv", r"allows no '\?'"),
        ("nul.csv", "reserves the name nul"),
        ("Aux .sdmx.csv", "reserves the name Aux"),
    ],
)
def test_a_name_that_windows_cannot_have_is_refused(tmp_path, name, cause):
    with pytest.raises(OutputError, match=cause):
        write(tmp_path / name)
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("CON", "CON_"),
        ("aux.2024", "aux_.2024"),
        ("Com1?", "Com1_"),
        ("Construction", "Construction"),
        ('2024:Q1 <all> "a/b".', "2024 Q1 all a b"),
    ],
)
def test_any_name_of_a_table_gives_a_name_for_a_file(tmp_path, name, stem):
    write(tmp_path / f"{Job(region_by_size(), name=name).file_stem}.csv")
    assert contents(tmp_path) == {f"{stem}.csv": b"new"}


@windows_only
def test_the_longest_path_is_written_though_its_temporary_file_is_longer(tmp_path):
    path = path_of_length(259, tmp_path)
    with replacing(path) as file:
        # Wine itself has no limit, so the form of the name is what tells.
        assert len(str(path)) == 259 < len(file.name) and file.name.startswith("\\\\?\\")
        file.write(b"new")
    assert contents(path.parent) == {"a.csv": b"new"}


@windows_only
def test_a_longer_path_is_refused_with_its_length_unless_it_has_the_prefix(tmp_path, monkeypatch):
    monkeypatch.setattr("ctagui.file_system._has_long_paths", lambda: False)
    path = path_of_length(260, tmp_path)
    with pytest.raises(OutputError, match="has 260 characters, and this Windows allows 259"):
        check_outputs([path])
    with pytest.raises(InputError, match="has 260 characters"):
        api.read(path)
    write(extended := Path(rf"\\?\{path}"))
    assert extended.read_bytes() == b"new"


def test_files_are_told_apart_on_a_drive_that_does_not_number_them(tmp_path, monkeypatch):
    def unnumbered(path, stat=Path.stat, **how):
        mode, _, *rest = stat(path, **how)
        return os.stat_result((mode, 0, *rest))

    write(table := tmp_path / "in.csv", output := tmp_path / "out.csv")
    monkeypatch.setattr(Path, "stat", unnumbered)
    check_outputs([output], [table])
    with pytest.raises(OutputError, match="is an input"):
        check_outputs([table], [table])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_is_the_same_however_windows_saved_it(tmp_path, encoding):
    (tmp_path / "key").write_bytes("a key of some length\r\n".encode(encoding))
    assert read_key(tmp_path / "key") == ("a key of some length", [])
