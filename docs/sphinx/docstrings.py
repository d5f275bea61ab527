"""Put the docstrings of the names in `dispboot.__all__` where a page says `<!-- docstrings -->`.

The docstrings are plain text, with names in backticks and with indented formulas. Autodoc expects
reStructuredText, so they are converted first.
"""

import inspect
import re
from typing import Any

from sphinx.application import Sphinx

import dispboot

_MARK = "<!-- docstrings -->"


def directives() -> str:
    """Return a block that documents each public function, and then each public class."""
    public = {name: getattr(dispboot, name) for name in dispboot.__all__}
    lines = []
    for name, value in public.items():
        if inspect.isfunction(value):
            lines.insert(0, f".. autofunction:: dispboot.{name}")
        elif inspect.isclass(value):
            lines += [f".. autoclass:: dispboot.{name}", "   :members:"]
            lines += ["   :special-members: __call__"] * ("__call__" in vars(value))
        else:
            lines += [f".. py:data:: dispboot.{name}", f"   :value: {value!r}"]
    return "\n".join(["```{eval-rst}", *lines, "```"])


def as_restructured(text: str) -> str:
    """Return a docstring with its indented paragraphs kept as they are, and its | and * escaped."""
    paragraphs = []
    for paragraph in text.split("\n\n"):
        if paragraph.startswith(" "):
            paragraphs.append(f".. code-block:: text\n\n{paragraph}")
        else:
            paragraphs.append(re.sub(r"(`[^`]*`)|[|*]", lambda m: m[1] or f"\\{m[0]}", paragraph))
    return "\n\n".join(paragraphs)


def _insert(app: Sphinx, page: str, source: list[str]) -> None:
    if _MARK in source[0]:
        source[0] = source[0].replace(_MARK, directives())


def _convert(app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    lines[:] = as_restructured("\n".join(lines)).split("\n")


def _hide_constructor(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, signature: str, returns: str
) -> tuple[str, None] | None:
    """Show a class without arguments, since users get its objects from the functions."""
    return ("", None) if kind == "class" and signature else None


def setup(app: Sphinx) -> None:
    app.connect("source-read", _insert)
    app.connect("autodoc-process-docstring", _convert)
    app.connect("autodoc-process-signature", _hide_constructor)
