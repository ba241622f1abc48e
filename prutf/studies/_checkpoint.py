"""Finished replicates on disk, as plain JSON."""

import json
import re
import uuid
import warnings
from pathlib import Path
from typing import Any

from prutf.studies._fingerprint import fingerprint

__all__ = ["Checkpoint", "Row"]

Row = dict[str, Any]

_FORMAT = 1


class Checkpoint:
    """The saved batches of one detector in one cell of a study.

    Its folder is named by a digest of ``design``, so another design or detector never meets these files.
    Each file holds the format's version, the design, and the rows of one batch of replicates.
    """

    def __init__(self, root: Path, design: dict[str, Any]) -> None:
        label = re.sub(r"[^\w]+", "_", f"{design['detector']} {design['signal']}")[:40]
        self.folder = root / f"{label}-{fingerprint(design)[:20]}"
        self.folder.mkdir(parents=True, exist_ok=True)
        self._design = design

    def read(self, start: int) -> list[Row]:
        """Return the saved rows of the batch that begins at replicate ``start``: none, some or all."""
        file = self._file(start)
        if not file.exists():
            return []
        try:
            saved = json.loads(file.read_bytes())
            if saved["format"] == _FORMAT:
                rows = [{**row, "change_points": tuple(row["change_points"])} for row in saved["rows"]]
                replicates = [row["replicate"] for row in rows]
                if saved["design"] != self._design or replicates != list(range(start, start + len(rows))):
                    raise ValueError("it belongs elsewhere")
                return rows
        except (KeyError, TypeError, ValueError):
            warnings.warn(f"{file} is damaged, so its replicates will be run again.", stacklevel=2)
            return []
        raise ValueError(
            f"{file} has format {saved['format']}, but this version of prutf reads format {_FORMAT}. "
            "Upgrade prutf or choose another checkpoint folder."
        )

    def write(self, rows: list[Row]) -> None:
        """Save a batch. An interruption leaves the old file or the new one, never a part."""
        temporary = self.folder / f"{uuid.uuid4().hex}.tmp"
        try:
            temporary.write_text(json.dumps({"format": _FORMAT, "design": self._design, "rows": rows}))
            temporary.replace(self._file(rows[0]["replicate"]))
        finally:
            temporary.unlink(missing_ok=True)

    def _file(self, start: int) -> Path:
        return self.folder / f"{start:06}.json"
