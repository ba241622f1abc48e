"""The list of students."""

import csv
import io
import re
import unicodedata
from pathlib import Path

# nbgrader names a folder after each id and finds it by a glob, on any of three operating systems.
_NO_FOLDER_NAME = re.compile(r'[<>:"/\\|?*\[\]]|^\.|\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
_LONGEST = 64


def canonical(student: str) -> str:
    """One spelling for ids that differ only in case, surrounding spaces or the encoding of accents."""
    return unicodedata.normalize("NFC", student.strip().lower())


def read_roster(file: Path) -> list[str]:
    """The column ``id`` of a CSV file, as text. Other columns and blank rows are ignored."""
    try:
        text = file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{file} is not UTF-8 text. Save it as 'CSV UTF-8'.") from None
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    try:
        rows = [(reader.line_num, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise ValueError(f"{file}, line {reader.line_num}: {error}. Check its quotation marks.") from None
    header = [canonical(name) for name in rows[0][1]] if rows else []
    if header.count("id") != 1:
        raise ValueError(f"{file} needs a first line that names one column 'id', then a line a student.")
    column = header.index("id")

    students: list[str] = []
    lines: dict[str, int] = {}
    for line, row in rows[1:]:
        student = row[column].strip() if column < len(row) else ""
        if "".join(row[len(header) :]).strip():
            raise ValueError(f"{file}, line {line}: more fields than the first line has. Give one id a line.")
        if problem := _problem(student, lines):
            raise ValueError(f"{file}, line {line}: {problem}")
        lines[canonical(student)] = line
        students.append(student)
    return students


def _problem(student: str, lines: dict[str, int]) -> str | None:
    if not student:
        return "the id is empty. Fill it in, or delete the line."
    if _NO_FOLDER_NAME.search(student) or not student.isprintable() or len(student) > _LONGEST:
        return (
            f"{student!r} cannot name a folder, as nbgrader needs. Use at most {_LONGEST} characters, "
            'none of < > : " / \\ | ? * [ ], no dot at either end, and no name that Windows reserves, as CON.'
        )
    if first := lines.get(canonical(student)):
        return f"{student!r} repeats the id on line {first}, if case is ignored. Delete one of them."
    return None
