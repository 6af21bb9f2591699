"""The application's icon in each system's format, drawn from the one SVG."""

import shutil
from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from ctagui.shipped import RESOURCES

_DRAWING = RESOURCES / "icons" / "ctagui.svg"
_LARGEST = 1024


def draw_icons(folder: Path) -> None:
    canvas = QImage(_LARGEST, _LARGEST, QImage.Format.Format_RGBA8888)
    canvas.fill(Qt.GlobalColor.transparent)
    with QPainter(canvas) as painter:
        QSvgRenderer(str(_DRAWING)).render(painter)
    picture = Image.frombytes("RGBA", (_LARGEST, _LARGEST), bytes(canvas.constBits()))
    folder.mkdir(parents=True, exist_ok=True)
    picture.save(folder / "ctagui.ico")
    picture.save(folder / "ctagui.icns")
    picture.resize((256, 256)).save(folder / "ctagui.png")
    shutil.copy(_DRAWING, folder)
