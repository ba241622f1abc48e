"""Lay out a notebook's figures and explorer frames on a few images, to look them over quickly."""

import base64
import io
from pathlib import Path

from nbformat import NotebookNode
from PIL import Image, ImageDraw

_COLUMNS, _PER_SHEET, _CAPTION = 2, 8, 24


def write_contact_sheets(notebook: NotebookNode, folder: Path, name: str) -> list[Path]:
    """Write folder/name-1.png and so on from a notebook run in test mode, and return the paths."""
    pictures = []
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if png := output.get("data", {}).get("image/png"):
                pictures.append((f"cell [{cell.execution_count}]", _decode(png)))
                for frame in output.metadata.get("explorer", {}).get("frames", []):
                    pictures.append((f"cell [{cell.execution_count}], slider moved", _decode(frame)))
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob(f"{name}-*.png"):
        old.unlink()
    paths = []
    for first in range(0, len(pictures), _PER_SHEET):
        paths.append(folder / f"{name}-{len(paths) + 1}.png")
        _sheet(pictures[first : first + _PER_SHEET]).save(paths[-1])
    return paths


def _decode(png: str) -> Image.Image:
    return Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")


def _sheet(pictures: list[tuple[str, Image.Image]]) -> Image.Image:
    rows = [pictures[i : i + _COLUMNS] for i in range(0, len(pictures), _COLUMNS)]
    width = max(image.width for _, image in pictures) + 8
    heights = [max(image.height for _, image in row) + _CAPTION for row in rows]
    sheet = Image.new("RGB", (width * _COLUMNS, sum(heights)), "#dddddd")
    for i, row in enumerate(rows):
        top = sum(heights[:i])
        for j, (caption, image) in enumerate(row):
            ImageDraw.Draw(sheet).text((j * width + 4, top + 4), caption, fill="black", font_size=14)
            sheet.paste(image, (j * width, top + _CAPTION))
    return sheet
