"""Which of the library's names a piece of code uses, and whether later releases must keep them."""

import ast
import importlib
import importlib.util
from types import ModuleType


def private_names(code: str) -> list[str]:
    """The names of prutf that the code uses and no ``__all__`` lists, and any attribute such as ``_x``."""
    tree = ast.parse(code)
    used, meanings = [], {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            used += [alias.name for alias in node.names]
            meanings |= {alias.asname: alias.name for alias in node.names if alias.asname}
        elif isinstance(node, ast.ImportFrom):
            imported = {alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names}
            used += imported.values()
            meanings |= imported
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    for node in attributes:
        first, _, rest = ast.unparse(node).partition(".")
        used.append(f"{meanings.get(first, first)}.{rest}")
    dotted = [name for name in used if all(part.isidentifier() for part in name.split("."))]
    unlisted = {name for name in dotted if name.startswith("prutf.") and not _is_public(name)}
    underscored = {node.attr for node in attributes if is_underscored(node.attr)}
    return sorted(unlisted | underscored)


def is_underscored(dotted: str) -> bool:
    """Whether some part of a dotted name is marked as private, as ``_x`` is and ``__name__`` is not."""
    return any(part.startswith("_") and not part.endswith("__") for part in dotted.split("."))


def _is_public(dotted: str) -> bool:
    if is_underscored(dotted):
        return False
    module = importlib.import_module("prutf")
    for part in dotted.split(".")[1:]:
        if not _has_submodule(module, part):
            return part in module.__all__ or part.endswith("__")
        module = importlib.import_module(f"{module.__name__}.{part}")
    return True


def _has_submodule(module: ModuleType, name: str) -> bool:
    return hasattr(module, "__path__") and importlib.util.find_spec(f"{module.__name__}.{name}") is not None
