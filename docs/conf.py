"""The settings of Sphinx, for `make docs`. Nothing here uses the network."""

import sys
from pathlib import Path

import slra_cy

sys.path.insert(0, str(Path(__file__).with_name("tools")))

project = "slra-cy"
author = "the slra-cy developers"
copyright = f"2026, {author}"
release = slra_cy.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_click",
    "sphinx_gallery.gen_gallery",
    "plain_pages",
]
templates_path = ["templates"]
exclude_patterns = ["templates", "**/sg_execution_times.rst"]

myst_heading_anchors = 3
smartquotes = False  # it would turn an option's two hyphens into a dash

default_role = "literal"
autodoc_typehints = "none"  # the docstrings give the types
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
napoleon_use_param = False  # it would repeat a shared description for each name

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "as_scripts.real_data_first",
    "reset_modules": ("matplotlib", "as_scripts.define_file"),
    "reset_modules_order": "both",
    "capture_repr": (),
    "download_all_examples": False,
    "notebook_extensions": set(),
    "min_reported_time": 1e9,
    "write_computation_times": False,
    "show_signature": False,
    "inspect_global_variables": False,
}

html_theme = "furo"
html_title = "slra-cy"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False


def hide_constructor(app, kind, name, value, *rest):
    """A result is returned and never built, and its constructor has private arguments."""
    return ("", None) if kind == "class" and issubclass(value, slra_cy.BaseResult) else None


def setup(app):
    app.connect("autodoc-process-signature", hide_constructor)
