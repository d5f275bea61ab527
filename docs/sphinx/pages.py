"""Add to the plain Markdown what only Sphinx needs, so that it still reads well on GitHub.

The lists of docs/index.md become the navigation, a notebook becomes a page without being run, and
a published table gets a title.
"""

import json
import re
from pathlib import Path

from sphinx.application import Sphinx

# This matches a list item that starts with a link to a page, and captures its text and its target.
_ENTRY = re.compile(r"^- \[([^]]+)\]\(([^)#]+\.(?:md|ipynb))\)", re.MULTILINE)


def navigation(index: str) -> str:
    """Return a hidden table of contents for each section of the index, under the same heading."""
    opening, *parts = re.split(r"(?m)^## (.*)$", index)
    tables = []
    for caption, text in [("", opening), *zip(parts[::2], parts[1::2], strict=True)]:
        options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
        if entries := [f"{title} <{page}>" for title, page in _ENTRY.findall(text)]:
            tables.append("\n".join(["\n```{toctree}", *options, *entries, "```\n"]))
    return "".join(tables)


def notebook_page(text: str, name: str) -> str:
    """Return a notebook's cells as Markdown, with a link to its file after the first cell."""
    cells = []
    for cell in json.loads(text)["cells"]:
        source = "".join(cell["source"])
        cells.append(source if cell["cell_type"] == "markdown" else f"````python\n{source}\n````")
    offer = f"This page has no outputs. To see them, {{download}}`download and run it <{name}>`."
    return "\n\n".join([cells[0], f"```{{note}}\n{offer}\n```", *cells[1:]])


def published_page(text: str, page: str) -> str:
    """Return a published file as a page that only links lead to. It gets a title if it has none."""
    title = "" if text.startswith("# ") else f"# {page.removeprefix('results/published/')}\n\n"
    return f"---\norphan: true\nno-search: true\n---\n{title}{text}"


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    file = Path(app.env.doc2path(page))
    if page == app.config.root_doc:
        source[0] += navigation(source[0])
    elif file.suffix == ".ipynb":
        source[0] = notebook_page(source[0], file.name)
    elif page.startswith("results/"):
        source[0] = published_page(source[0], page)


def _write_entrance(app: Sphinx, error: Exception | None) -> None:
    """Write an index.html at the top of the site, which forwards to the manual's index."""
    if error is None:
        target = f"{app.config.root_doc}.html"
        forward = f'<meta http-equiv="refresh" content="0; url={target}">'
        text = f'<!doctype html>\n{forward}\n<a href="{target}">The manual</a>\n'
        (app.outdir / "index.html").write_text(text, encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete)
    app.connect("build-finished", _write_entrance)
