"""The book's Sphinx extension: the API listing, and equations as JupyterLab shows them."""

import importlib
import inspect
import pkgutil
import re

from docutils import nodes
from sphinx.application import Sphinx

import prutf

_API_MARKER = "<!-- The build lists every public name here. -->"


def _api_listing() -> str:
    """A section for each public module. An object in several modules is described in the first."""
    found = [module.name for module in pkgutil.walk_packages(prutf.__path__, "prutf.")]
    homes: dict[int, str] = {}
    sections = []
    for name in ["prutf", *(name for name in found if "._" not in name)]:
        module = importlib.import_module(name)
        own, elsewhere = [], []
        for member in module.__all__:
            value = getattr(module, member)
            if id(value) in homes:
                elsewhere.append(f"{{py:obj}}`{homes[id(value)]}`")
            elif not inspect.ismodule(value):
                own.append(member)
                if callable(value):
                    homes[id(value)] = f"{name}.{member}"
        members = f"   :members: {', '.join(own)}\n   :imported-members:\n" if own else "   :no-members:\n"
        sections.append(f"## {name}\n\n```{{eval-rst}}\n.. automodule:: {name}\n{members}```")
        if elsewhere:
            sections.append(f"This module also holds {', '.join(elsewhere)}.")
    return "\n\n".join(sections)


def _list_api(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname == "book/api":
        source[0] = source[0].replace(_API_MARKER, _api_listing())


def _hide_private_constructors(
    app: Sphinx,
    what: str,
    name: str,
    obj: object,
    options: object,
    signature: str | None,
    returns: str | None,
) -> tuple[str, None] | None:
    """A class that takes private arguments is returned by a function, and never made by a reader."""
    return ("", None) if what == "class" and re.search(r"[( ]_", signature or "") else None


def _keep_equations(app: Sphinx, doctree: nodes.document) -> None:
    r"""Stop Sphinx from wrapping equations of several lines in `split`, which rejects \tag."""
    for block in doctree.findall(nodes.math_block):
        if not block.get("nowrap"):
            block["nowrap"] = True
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]


def setup(app: Sphinx) -> None:
    """Register the hooks."""
    app.connect("source-read", _list_api)
    app.connect("autodoc-process-signature", _hide_private_constructors)
    app.connect("doctree-read", _keep_equations)
