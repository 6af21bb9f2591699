"""Where the examples, icons and manual are: inside the package once installed, else beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_HOME = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent

RESOURCES = _HOME / "resources"
DOCS = _HOME / "docs"
