import pytest

from tests.argus_files import write_files


@pytest.fixture
def folder(tmp_path):
    """A folder with our own table, microdata and batch job in it."""
    return write_files(tmp_path / "d\u00e9p\u00f4t")
