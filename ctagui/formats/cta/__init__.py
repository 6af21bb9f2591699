"""The project file: a zip of one JSON document and the arrays that it names."""

from ctagui.formats.cta.loading import load_project
from ctagui.formats.cta.saving import save_project

__all__ = ["load_project", "save_project"]
