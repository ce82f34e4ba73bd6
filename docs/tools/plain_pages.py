"""A Sphinx extension that lets the pages be plain Markdown, so that they also read on a Git host.

The tables of an index.md are its contents: a row that starts with a link puts that page in the sidebar,
under the heading above the table. A link to an example leads to its page in the gallery.
"""

import re

from sphinx.application import Sphinx

EXAMPLE = re.compile(r"\]\((?:\.\./)+examples/(?:(\w+)\.py|README\.rst)\)")
ENTRY = re.compile(r"^\| \[([^]]+)\]\(([^)#]+)\.(?:md|rst)\)", re.M)
RESERVED = {"search", "genindex", "py-modindex"}


def contents(index: str) -> str:
    """A hidden toctree for each section that lists pages."""
    trees = []
    for section in re.split(r"^#+ ", index, flags=re.M):
        if entries := [f"{title} <{page}>" for title, page in ENTRY.findall(section)]:
            caption = section.partition("\n")[0]
            trees += ["", "```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```"]
    return "\n".join(trees)


def adapt(app: Sphinx, name: str, source: list[str]) -> None:
    if name in RESERVED:
        raise ValueError(f"Sphinx writes a {name}.html of its own; give that page another name")
    if app.env.doc2path(name).suffix == ".md":
        source[0] = EXAMPLE.sub(lambda link: f"](/gallery/{link[1] or 'index'}.rst)", source[0])
        if name.rpartition("/")[2] == "index":
            source[0] += contents(source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", adapt)
    return {"parallel_read_safe": True}
