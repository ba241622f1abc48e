"""Build one page of the book alone, then check and photograph it in Chromium, as on a laptop and a phone."""

import argparse
import io
import sys
import tempfile
from pathlib import Path

import yaml
from PIL import Image
from playwright.sync_api import Page

from scripts import book, browser, conventions, pairs

_SHEET_WIDTH, _HEIGHT = 1900, 1500
_FOLD_DRAWING_CODE = "document.querySelectorAll('.tag_helper details').forEach(fold => fold.open = false)"


def _build_alone(source: Path, folder: Path, *, frames: bool) -> str:
    page = f"{source.parent.name}/{source.stem}"
    notebooks = {}
    if source.parent == pairs.NOTEBOOKS:
        if not frames and not pairs.in_sync(source):
            raise SystemExit(
                f"The stored outputs are stale. First run: python -m scripts.notebooks {source.stem}"
            )
        notebooks[source.stem] = book.with_frames(source) if frames else pairs.read_stored(source)
    staged = folder / "source"
    book.stage(staged, notebooks)
    config = yaml.safe_load((staged / "_config.yml").read_text(encoding="utf-8"))
    config["only_build_toc_files"] = True
    config["sphinx"]["config"]["suppress_warnings"] += ["myst.xref_missing", "etoc.tableofcontents"]
    (staged / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (staged / "_toc.yml").write_text(f"root: {page}\n", encoding="utf-8")
    book.build(staged, folder / "html")
    return f"{page}.html"


def _photograph(page: Page) -> Image.Image:
    """The whole length of the page, without its side bars."""
    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
    left, right = page.locator(".bd-article-container").evaluate(
        "column => [column.getBoundingClientRect().left, column.getBoundingClientRect().right]"
    )
    whole = Image.open(io.BytesIO(page.screenshot(full_page=True, timeout=120_000)))
    return whole.crop((left, 0, right, whole.height))


def _cut_into_sheets(tall: Image.Image, name: str) -> None:
    columns = max(_SHEET_WIDTH // tall.width, 1)
    folder = Path(tempfile.gettempdir()) / "prutf-pages"
    folder.mkdir(exist_ok=True)
    for old in folder.glob(f"{name}-[0-9]*.png"):
        old.unlink()
    for number, top in enumerate(range(0, tall.height, _HEIGHT * columns), 1):
        sheet = Image.new("RGB", (tall.width * columns, _HEIGHT), "white")
        for column in range(columns):
            sheet.paste(tall, (column * tall.width, -top - column * _HEIGHT))
        sheet.save(folder / f"{name}-{number}.png")
        print(f"screenshot: {folder / f'{name}-{number}.png'}")


def main() -> int:
    """Preview the page named on the command line."""
    parser = argparse.ArgumentParser(prog="python -m scripts.preview", description=__doc__)
    parser.add_argument("page", help="a notebook's number, such as 04, or a page of book/, such as errata")
    parser.add_argument("--frames", action="store_true", help="run the notebook, and check its sliders too")
    arguments = parser.parse_args()
    source = book.BOOK / f"{Path(arguments.page).stem}.md"
    if not source.exists():
        source = pairs.sources([arguments.page])[0]
    with tempfile.TemporaryDirectory() as temporary:
        address = _build_alone(source, Path(temporary), frames=arguments.frames)
        with browser.serve(Path(temporary) / "html") as origin, browser.chromium() as chromium:
            page = chromium.new_page(viewport={"width": browser.LAPTOP_WIDTH, "height": 900})
            problems = browser.page_problems(page, f"{origin}/{address}")
            problems += browser.laptop_problems(page)
            page.evaluate(_FOLD_DRAWING_CODE)
            _cut_into_sheets(_photograph(page), source.stem)
            problems += browser.phone_problems(page)
            page.evaluate(_FOLD_DRAWING_CODE)
            _cut_into_sheets(_photograph(page), f"{source.stem}-phone")
    for link in conventions.broken_links(source.read_text(encoding="utf-8"), source.parent):
        print(f"note: {link}")
    for problem in problems:
        print(f"PROBLEM: {problem}")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
