"""Sphinx's settings, for ``make docs``. The pages are plain Markdown, with no directives."""

import re
from pathlib import Path
from typing import Any

import pystenmin

DOCS = Path(__file__).parent

project = "pystenmin"
author = "The pystenmin developers"
release = pystenmin.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
myst_heading_anchors = 4
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
numpydoc_show_class_members = False

html_theme = "furo"
html_show_copyright = False
html_show_sourcelink = False


def add_contents(app: Any, name: str, source: list[str]) -> None:
    """Make the site's navigation from the lists of index.md, one group to a heading."""
    if name != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        if pages := re.findall(r"(?m)^- \[.*?\]\(([\w/]+)\.(?:md|rst)\)", section):
            options = [":hidden:", f":caption: {section.splitlines()[0]}"]
            source[0] += "\n".join(["\n```{toctree}", *options, "", *pages, "```\n"])


def link_outside(app: Any, name: str, source: list[str]) -> None:
    """A file outside docs/ becomes a download. A folder or a page there can only be named."""

    def link(match: re.Match) -> str:
        text, path = match.groups()
        if (DOCS / path).is_dir() or path.endswith(".md"):
            place = path.removeprefix("../")
            return text if place in text else f"{text} (`{place}`)"
        return match[0]

    source[0] = re.sub(r"\[([^][]*)\]\((\.\./[^)#]*)[^)]*\)", link, source[0])


def setup(app: Any) -> None:
    app.connect("source-read", add_contents)
    app.connect("source-read", link_outside)
