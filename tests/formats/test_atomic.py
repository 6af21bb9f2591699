import errno
import os
import stat
from pathlib import Path

import pytest

from ctagui.errors import OutputError
from ctagui.formats.atomic import check_outputs, replacing
from ctagui.report.export import Format
from tests import runs

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, modes or limits")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@posix_only
@pytest.mark.parametrize("format_", Format)
def test_a_disk_that_fills_leaves_the_earlier_file_whole(tmp_path, format_):
    import resource

    job, path = runs.cube(), tmp_path / f"out{format_.suffix}"
    path.write_bytes(b"earlier")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    # The system itself refuses every byte past this one, as it would on a full disk.
    resource.setrlimit(resource.RLIMIT_FSIZE, (600, limits[1]))
    try:
        with pytest.raises(OutputError, match=f"cannot write {path.name}: file too large"):
            runs.exported(job, path, format_)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == {path.name: b"earlier"}


@pytest.fixture
def read_only(tmp_path, monkeypatch):
    (tmp_path / "out.csv").write_bytes(b"earlier")
    tmp_path.chmod(0o555)
    if os.access(tmp_path, os.W_OK):
        # Modes stop neither an administrator nor Windows, so the refusal is made here.
        def refusing(path, mode="r", *more, opening=Path.open, **others):
            if path.parent == tmp_path and "r" not in mode:
                raise PermissionError(errno.EACCES, "Permission denied")
            return opening(path, mode, *more, **others)

        monkeypatch.setattr(Path, "open", refusing)
    yield tmp_path
    tmp_path.chmod(0o755)


@pytest.mark.parametrize("format_", Format)
def test_a_read_only_folder_is_reported(read_only, format_):
    with pytest.raises(OutputError, match=r"cannot write out[.\w]+: permission denied"):
        runs.exported(runs.regions(), read_only / f"out{format_.suffix}", format_)
    assert contents(read_only) == {"out.csv": b"earlier"}


def test_an_interrupted_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "out").write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "out") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"out": b"earlier"}


@posix_only
def test_a_private_file_stays_private_and_a_link_stays_a_link(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    with replacing(tmp_path / "link") as file:
        file.write(b"new")
    assert (tmp_path / "link").is_symlink()
    assert contents(tmp_path) == {"real": b"new", "link": b"new"}
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o600


@posix_only
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_known_under_another_name(tmp_path, link):
    (tmp_path / "in").touch()
    link(tmp_path / "out", tmp_path / "in")
    with pytest.raises(OutputError, match="is an input"):
        check_outputs([tmp_path / "out"], [tmp_path / "in"])


@pytest.mark.parametrize("name", ["a\0b.csv", "x" * 300 + ".csv"])
def test_an_impossible_name_is_refused(tmp_path, name):
    with pytest.raises(OutputError, match="cannot write"):
        check_outputs([tmp_path / name], [tmp_path])
