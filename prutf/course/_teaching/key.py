"""The key to the mystery series, kept up with the roster at no cost to a teacher's own edits."""

from pathlib import Path

from prutf.course._teaching import spreadsheets
from prutf.course._teaching.spreadsheets import Row

_SHEET = "Key"
_HEADER = ("id", "file", "change points")


def update_key(private: Path, rows: list[Row], *, has_new_series: bool) -> list[str]:
    """Add the missing rows to each key that nobody has edited, or write a new one. Return what to say."""
    files = sorted(private.glob("key*.xlsx"), key=lambda file: (len(file.name), file.name))
    complete = [file for file in files if _extend(file, rows)]
    if not complete and (has_new_series or not files):
        complete = [spreadsheets.write_new(private / "key.xlsx", {_SHEET: [_HEADER, *rows]})]
    if not complete:
        return []  # The teacher's own copy was written after the last series.
    others = [file for file in files if file not in complete]
    return [
        f"Their key is {complete[0]}.",
        *(f"{file} has been changed, so it was left as it is, and may lack students." for file in others),
    ]


def _extend(file: Path, rows: list[Row]) -> bool:
    """Make a key complete, unless it holds anything that we did not write. Students who left stay in it."""
    held = spreadsheets.read_untouched(file, _SHEET)
    if not held or held[0] != _HEADER:
        return False
    by_student = {row[0]: row for row in held[1:]}
    if any(by_student.get(row[0], row) != row for row in rows):
        return False
    if missing := [row for row in rows if row[0] not in by_student]:
        spreadsheets.replace(file, {_SHEET: [*held, *missing]})
    return True
