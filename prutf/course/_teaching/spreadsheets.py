"""Workbooks in which text stays text. A CSV file cannot promise that: 007 opens as 7, and =1+1 as 2."""

import io
import itertools
import zipfile
from collections.abc import Sequence
from pathlib import Path

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

Row = Sequence[str | float | None]


def write_new(file: Path, sheets: dict[str, list[Row]]) -> Path:
    """Write sheets, each a header and rows, to the file, or to file-2, file-3, ... if it exists."""
    free = free_name(file)
    free.write_bytes(_as_bytes(sheets))
    return free


def free_name(file: Path) -> Path:
    """The first of file, file-2, file-3, ... that does not exist."""
    names = itertools.chain([file], (file.with_stem(f"{file.stem}-{k}") for k in itertools.count(2)))
    return next(name for name in names if not name.exists())


def replace(file: Path, sheets: dict[str, list[Row]]) -> None:
    """Write sheets over a file, whole or not at all."""
    draft = write_new(file.with_name(f".{file.name}"), sheets)
    try:
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def read_untouched(file: Path, title: str) -> list[Row] | None:
    """The rows of a workbook of one sheet, if writing them again would lose nothing, not even a colour."""
    content = file.read_bytes()
    try:
        rows = list(openpyxl.load_workbook(io.BytesIO(content))[title].values)
    except Exception:  # Whatever cannot be read is not ours to replace.
        return None
    return rows if _parts(content) == _parts(_as_bytes({title: rows})) else None


def _parts(workbook: bytes) -> dict[str, bytes]:
    """The files in a workbook's archive, apart from those that say when and by what it was written."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps/")}


def _as_bytes(sheets: dict[str, list[Row]]) -> bytes:
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for i, row in enumerate(rows, 1):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(i, j)
                if isinstance(value, str):
                    cell.value = ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value)
                    cell.data_type, cell.number_format, cell.quotePrefix = "s", "@", True
                else:
                    cell.value = value
        for column in sheet.columns:
            width = max(len(str(cell.value)) for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(width, 60) + 2
        sheet.freeze_panes = "B2"
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
