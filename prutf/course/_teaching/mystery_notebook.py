"""The assignment in which a student reports the changes in their mystery series, and reading that report."""

import hashlib
import json
import re
from pathlib import Path

from nbformat import NotebookNode

from prutf.course._teaching import cells
from prutf.course._teaching.mystery import TOLERANCE
from prutf.course._teaching.roster import canonical
from prutf.course._teaching.series import LENGTH

NAME = "mystery"
CHANGES_POINTS, ACCOUNT_POINTS = 10, 10

_BRIEF = f"""\
# A mystery series

You have a series of {LENGTH} observations that nobody else has. It is a piecewise polynomial plus noise,
either as it stands or once you have transformed it in a way that the course has shown. The scale, the order,
the number of changes and the kind of noise are for you to find out. Use any method, with or without `prutf`.
A detector answers even when its model is wrong, so look at the residuals before you believe it.

**The changes ({CHANGES_POINTS} points).** A change point `c` splits `y[:c]` from `y[c:]`. Each true change
counts 1 if you report a point within {TOLERANCE} of it. Every other point that you report counts -1/2, a
second one near the same change included. Your share of the points is the total over the number of true
changes, and never below 0.

**Your account ({ACCOUNT_POINTS} points).** Justify the scale and the order (2), the noise model (3) and the
number of changes (3), and say how sure you are of each place (2). Refer to figures and numbers from your own
series.

Add as many cells as you need, but do not copy or delete these, or rename the file. Before you hand it in,
restart the kernel, run every cell and save. First give your id, in quotation marks, as `student = "007"`."""
_LOAD = """\
import hashlib
import json
import unicodedata
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import prutf
from prutf.course import colours, use_style

assert isinstance(student, str), "Put your id in quotation marks."
spelling = unicodedata.normalize("NFC", student.strip().lower())
series_name = hashlib.sha256(spelling.encode("utf-8")).hexdigest()[:16]
series_file = Path("series", f"{series_name}.csv")
assert series_file.exists(), "series/ has nothing for this id. Check its spelling, then ask your teacher."
y = np.loadtxt(series_file, skiprows=1, encoding="utf-8")

use_style()
fig, ax = plt.subplots()
ax.plot(y, ".", color=colours.DATA)
ax.set(xlabel="$t$", ylabel="$y_t$")
plt.show()"""
_REPORT = f"""\
# Save the notebook with this cell's output: it is what gets scored.
assert np.ndim(changes) == 1, "changes must be a list, such as [120, 305]."
assert all(c in range(1, {LENGTH}) for c in changes), "Give whole numbers from 1 to {LENGTH - 1}."
print("Report:", json.dumps({{"series": series_name, "changes": sorted(map(int, changes))}}))"""
_GUIDE = "The guide to marking this account is in `private/recipe.md`."


def notebook() -> NotebookNode:
    """The teacher's version. It holds no secret, recipe or key, so its feedback can reveal none."""
    return cells.notebook(
        [
            cells.text(_BRIEF),
            cells.answer("# Set `student` to your id.\n" + cells.model('student = "007"'), "student"),
            cells.given(_LOAD, "load"),
            cells.text("## The changes\n\nAnalyse `y`, then set `changes` to a list such as `[120, 305]`."),
            cells.answer(cells.model("changes = []  # The key is in private/."), "changes"),
            cells.test(_REPORT, "report", 0),
            cells.text("## Your account"),
            cells.written(_GUIDE, "account", ACCOUNT_POINTS),
        ]
    )


def series_name(student: str) -> str:
    """What the notebook calls a student's file. It is safe as a path, and does not list the class."""
    return hashlib.sha256(canonical(student).encode("utf-8")).hexdigest()[:16]


def read_report(file: Path) -> tuple[str, list[int]] | None:
    """The series' name and the changes that a saved notebook printed, or None. None of its code is run."""
    try:
        printed = "".join(
            "".join(output.get("text", ""))
            for cell in json.loads(file.read_text(encoding="utf-8-sig"))["cells"]
            if cell["metadata"].get("nbgrader", {}).get("grade_id") == "report"
            for output in cell["outputs"]
        )
        report = json.loads(re.findall(r"^Report: (.*)", printed, re.MULTILINE)[0])
        return report["series"], [int(c) for c in report["changes"]]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, OverflowError):
        return None  # A student may hand in anything, and the others must still be marked.
