"""The settings of the manual's site, which `make docs` builds.

The source folder is the root of the checkout, so a relative link means the same on the site as on
GitHub. The pages are plain Markdown, and four small extensions in this folder supply the rest.
"""

import sys
from pathlib import Path

from dispboot import __version__

sys.path.insert(0, str(Path(__file__).parent))

project = "dispboot"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "pages", "links", "formulas", "docstrings"]

root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md", "docs/*.ipynb", "results/published/**.md"]
# Sphinx would otherwise search these large folders for pages.
exclude_patterns = [".*", "build", "src", "tests"]
# `pages` turns a notebook into Markdown before it is parsed. A page is named after its file less
# the suffix, so the whole of ".ipynb" would give pions.ipynb the same name as pions.md.
source_suffix = {".md": "markdown", "nb": "markdown"}
# GitHub changes no quotes or dashes either.
smartquotes = False

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_labels = False
myst_fence_as_directive = ["math"]
myst_heading_anchors = 6

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "furo"
html_title = f"dispboot {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
