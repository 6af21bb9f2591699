import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests look the same with or without a display, and open no windows on the desktop.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the third-party files in ../shared")
    return SHARED
