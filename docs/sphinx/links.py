"""Make links to the checkout's files and folders work on the site as they do on GitHub.

A linked file is copied to the same place in the site. A linked folder gets a page that lists its
files. Sphinx itself reports a link whose target does not exist.
"""

import html
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote, unquote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.osutil import relative_uri

_LOG = logging.getLogger(__name__)
# These are the files and folders that links lead to, relative to the root. `make docs` reads every
# page afresh, so none is missed.
_linked: set[Path] = set()


def _redirect(app: Sphinx, tree: nodes.document) -> None:
    """Replace each link to a file or a folder by a plain link to its place in the site."""
    root, page = Path(app.srcdir), app.env.docname
    kinds = addnodes.download_reference | addnodes.pending_xref
    for link in list(tree.findall(lambda node: isinstance(node, kinds))):
        if link.get("reftype") != "myst" or link.get("refdomain") == "doc":
            continue
        target = ((root / page).parent / unquote(link["reftarget"])).resolve()
        if not target.exists():
            continue
        if not target.is_relative_to(root):
            _LOG.warning("the link %s leaves the checkout", link["reftarget"], location=link)
            continue
        _linked.add(path := target.relative_to(root))
        shown = path / "index.html" if target.is_dir() else path
        address = quote(relative_uri(page, shown.as_posix()))
        link.replace_self(nodes.reference("", "", *link[0].children, refuri=address, internal=True))
    for raw in tree.findall(nodes.raw):
        if re.search(r"\b(href|src)\s*=", raw.astext()):
            _LOG.warning("a link in HTML cannot be checked: write it in Markdown", location=raw)


def _copy(app: Sphinx, file: Path) -> None:
    (app.outdir / file).parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(app.srcdir / file, app.outdir / file)


def _listing(app: Sphinx, folder: Path) -> str:
    """Copy the files below a folder to the site, and return a list of links to them as HTML."""
    items, top = [], Path(app.srcdir) / folder
    for name in sorted(file.relative_to(top) for file in top.rglob("*") if file.is_file()):
        if any(part.startswith((".", "__pycache__")) for part in name.parts):
            continue
        _copy(app, folder / name)
        is_page = app.env.path2doc((folder / name).as_posix()) in app.env.found_docs
        address = quote((name.with_suffix(".html") if is_page else name).as_posix())
        items.append(f'<li><a href="{address}">{html.escape(name.as_posix())}</a></li>')
    return f"<h1>{html.escape(folder.as_posix())}</h1><ul>{''.join(items)}</ul>"


def _publish(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    """Copy the linked files, and yield the name, contents and template of each folder's page."""
    for path in sorted(_linked):
        if not (app.srcdir / path).is_dir():
            _copy(app, path)
        elif (page := (path / "index").as_posix()) not in app.env.found_docs:
            yield page, {"title": path.name, "body": _listing(app, path)}, "page.html"


def setup(app: Sphinx) -> None:
    # The low priority puts this before Sphinx's own collector of downloads.
    app.connect("doctree-read", _redirect, priority=100)
    app.connect("html-collect-pages", _publish)
