# SPDX-License-Identifier: GPL-2.0
"""Sphinx's settings for the manual; "make docs" builds it."""

import re
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent

project = "pnftl"
version = release = re.findall(
    r"^VERSION := (\S+)", (TOP / "tools/Makefile").read_text(), re.MULTILINE
)[0]

extensions = ["sphinx.ext.graphviz"]
graphviz_output_format = "svg"

# Literal blocks are commands and their output, unless they name a language.
highlight_language = "none"
# Or the two hyphens of an option would become a dash.
smartquotes = False

html_show_copyright = False
html_theme_options = {"page_width": "1100px"}
