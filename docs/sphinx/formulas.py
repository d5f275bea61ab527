"""Convert formulas to MathML when the site is built, so that it needs no script and no network.

A formula that does not convert gives a warning, which fails the build.
"""

import re

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_LOG = logging.getLogger(__name__)
# The "unreliable" commands are wide accents such as \widetilde, which some browsers draw narrow.
_CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)
# Text within these nodes is not prose, so it may have a dollar sign.
_VERBATIM = nodes.literal | nodes.math | nodes.FixedTextElement


def _mathml(node: nodes.Element, is_block: bool) -> str:
    latex = node.astext()
    if re.search(r"(?<!\\)%", latex):
        _LOG.warning(r"a %% hides the rest of the formula %s: write \%%", latex, location=node)
    if r"\tag" in latex and not re.search(r"\\begin\{(align|equation|gather)\*?\}", latex):
        # GitHub takes a \tag anywhere in a block, but the converter only within an environment.
        latex = rf"\begin{{equation*}}{latex}\end{{equation*}}"
    try:
        return _CONVERTER.convert_with_local_state(latex, displaystyle=is_block)
    except LatexError as error:
        _LOG.warning("the formula %s does not convert: %s", node.astext(), error, location=node)
        return ""


def _write_inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_mathml(node, is_block=False))
    raise nodes.SkipNode


def _write_block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="formula">{_mathml(node, is_block=True)}</div>\n')
    raise nodes.SkipNode


def _report_dollars(app: Sphinx, tree: nodes.document) -> None:
    """Warn of a dollar sign in prose, which is what remains of a formula that was not parsed."""
    for text in tree.findall(nodes.Text):
        if "$" in text and not isinstance(text.parent, _VERBATIM):
            advice = "close it, keep | out of a table's formulas, and put blank lines around $$"
            _LOG.warning("a stray $ in %r: %s", text.astext(), advice, location=text.parent)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))
    app.connect("doctree-read", _report_dollars)
