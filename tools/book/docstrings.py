"""Keep the API reference as plain as the docstrings that it comes from."""

from dataclasses import is_dataclass
from inspect import signature
from typing import Any

from sphinx.application import Sphinx

_COLON = "\0"
_LONGEST_DEFAULT = 60


def _hide_colon(app: Sphinx, kind: str, name: str, obj: Any, options: Any, lines: list) -> None:
    """Napoleon takes what comes before a colon in an attribute's first line for its type."""
    if lines and kind in ("attribute", "data", "property"):
        lines[0] = lines[0].replace(":", _COLON)


def _show_colon(app: Sphinx, kind: str, name: str, obj: Any, options: Any, lines: list) -> None:
    lines[:] = [line.replace(_COLON, ":") for line in lines]


def _fields(app: Sphinx, kind: str, name: str, obj: Any, *_: Any) -> tuple[str, None] | None:
    """A dataclass's signature, without private fields or defaults too long to read."""
    if kind != "class" or not is_dataclass(obj):
        return None
    shown: list[str] = []
    for field in signature(obj).parameters.values():  # type: ignore[arg-type]
        if field.kind == field.KEYWORD_ONLY and "*" not in shown:
            shown.append("*")
        default = "" if field.default is field.empty else f"={field.default!r}"
        if len(default) > _LONGEST_DEFAULT or default == "=<factory>":
            default = "=..."
        if not field.name.startswith("_"):
            shown.append(field.name + default)
    return f"({', '.join(shown)})", None


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", _hide_colon, priority=400)
    app.connect("autodoc-process-docstring", _show_colon, priority=600)
    app.connect("autodoc-process-signature", _fields)
    return {"parallel_read_safe": True}
