"""One workbook of marks: nbgrader's gradebook, and the scores of the mystery series."""

from dataclasses import astuple
from pathlib import Path

from nbgrader.api import Gradebook, SubmittedAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config import PyFileConfigLoader

from prutf.course._teaching import mystery, spreadsheets
from prutf.course._teaching.folder import PRIVATE, ROSTER, draw_for_class, read_secret
from prutf.course._teaching.mystery_notebook import CHANGES_POINTS, NAME, read_report, series_name
from prutf.course._teaching.roster import canonical, read_roster
from prutf.course._teaching.spreadsheets import Row
from prutf.course._teaching.submissions import Problem, attention, misnamed

_CHANGES = f"mystery changes (of {CHANGES_POINTS})"
_Marks = dict[str, str | float | None]


def write_marks(folder: Path) -> list[str]:
    """Write a new workbook with a row for everyone on the roster or in the gradebook. Return what to say."""
    if not (folder / ROSTER).exists() or not (folder / "nbgrader_config.py").exists():
        raise ValueError(
            f"{folder} is not a course folder, or lacks a file. Run `prutf assignments` on it first."
        )
    config = PyFileConfigLoader("nbgrader_config.py", str(folder)).load_config()
    course = CourseDirectory(config=config, root=str(folder.resolve()))
    students = read_roster(folder / ROSTER)
    mysteries = draw_for_class(folder, students, read_secret(folder))
    scores = [_mystery_row(course, student, drawn.change_points) for student, drawn in mysteries.items()]

    titles, graded = _gradebook(course)
    spellings = {canonical(student): student for student in students}
    rows: dict[str, _Marks] = {
        student: {_CHANGES: row[1]} for student, row in zip(students, scores, strict=True)
    }
    for student, marks in graded.items():
        note = None if canonical(student) in spellings else "not on the roster"
        listed = spellings.get(canonical(student), student)
        if listed != student and listed in graded:
            listed, note = student, f"another spelling of {listed}"
        rows.setdefault(listed, {}).update(marks, note=note)
    problems = _problems(course, students, titles, graded)
    for student, row in rows.items():
        own = [problem.path for problem in problems if canonical(problem.student) == canonical(student)]
        row["needs attention"] = ", ".join(own) or None
    header = [*titles.values(), _CHANGES, "still to mark", "needs attention", "note"]
    sheets: dict[str, list[Row]] = {
        "Marks": [["id", *header], *([student, *map(row.get, header)] for student, row in rows.items())],
        "Mystery": [["id", "points", "found", "false", "reported", "true", "note"], *scores],
        "Attention": [["id", "where", "what to do"], *(astuple(problem) for problem in problems)],
    }
    workbook = spreadsheets.write_new(folder / PRIVATE / "marks.xlsx", sheets)
    return [f"The marks are in {workbook}.", *attention(problems)]


def _problems(
    course: CourseDirectory, students: list[str], titles: dict[str, str], graded: dict[str, _Marks]
) -> list[Problem]:
    """Work that nbgrader cannot find, and work that it could find and has not marked."""
    source, submitted = (
        Path(course.root, course.source_directory),
        Path(course.root, course.submitted_directory),
    )
    problems = list(misnamed(source, submitted, students))
    explained = {problem.path for problem in problems}
    for work in sorted(submitted.glob("[!.]*/[!.]*")):
        student, path = work.parent.name, work.relative_to(submitted.parent).as_posix()
        has_mark = titles.get(work.name) in graded.get(student, {})
        if not has_mark and path not in explained:
            problems.append(Problem(student, path, f"has no mark. Run: nbgrader autograde {work.name}"))
    return problems


def _gradebook(course: CourseDirectory) -> tuple[dict[str, str], dict[str, _Marks]]:
    """A title for each assignment, and each student's marks by title, less any penalty for lateness."""
    if course.db_url.startswith("sqlite:///") and not Path(course.db_url.removeprefix("sqlite:///")).exists():
        return {}, {}  # Opening it would create it.
    with Gradebook(course.db_url, course.course_id) as book:
        names = sorted((assignment.name, assignment.max_score) for assignment in book.assignments)
        titles = {name: f"{name} (of {most:g})" for name, most in names}
        graded = {}
        for student in book.students:
            work = list(filter(_is_marked, student.submissions))
            marks = {titles[w.name]: max(0.0, w.score - w.late_submission_penalty) for w in work}
            waiting = ", ".join(sorted(w.name for w in work if w.needs_manual_grade))
            graded[student.id] = {**marks, "still to mark": waiting or None}
    return titles, graded


def _is_marked(work: SubmittedAssignment) -> bool:
    """Whether any cell has a score. An autograding that fails leaves an entry with none, whose total is 0."""
    grades = [grade for notebook in work.notebooks for grade in notebook.grades]
    return any(grade.auto_score is not None or grade.manual_score is not None for grade in grades)


def _mystery_row(course: CourseDirectory, student: str, truth: list[int]) -> Row:
    saved, rerun = (_notebook(course, step, student) for step in ["submitted", "autograded"])
    # The saved output comes first: code that runs on the teacher's machine could read the secret.
    report, note = read_report(saved) if saved else None, None
    if saved and not report:
        report = read_report(rerun) if rerun else None
        note = "no saved report, so taken from the autograder's run"
    if not report:
        note = "no report in the notebook" if saved else f"no {NAME}.ipynb handed in"
        return [student, 0 if saved else None, None, None, None, _listed(truth), note]
    series, changes = report
    if series != series_name(student):
        note = "analysed the series of another id"
    score = mystery.score(changes, truth)
    points = round(CHANGES_POINTS * score.share, 1)
    return [student, points, score.found, score.false, _listed(changes), _listed(truth), note]


def _notebook(course: CourseDirectory, step: str, student: str) -> Path | None:
    """The student's mystery notebook at a step of nbgrader's, however the case of their id is spelt there."""
    parent = Path(course.root, getattr(course, f"{step}_directory"))
    files = parent.glob(f"*/{NAME}/{NAME}.ipynb")
    own = [file for file in files if canonical(file.parts[-3]) == canonical(student)]
    return min(own, key=lambda file: (file.parts[-3] != student, file), default=None)


def _listed(changes: list[int]) -> str:
    return ", ".join(map(str, changes))
