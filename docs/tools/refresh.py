"""Run the manual's pages, and renew the output and the pictures that they show.

    python -m docs.tools.refresh [PAGE ...]

A picture in docs/pictures/ is drawn by the page whose Python blocks save a file of that name.
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests import test_docs_commands as commands
from tests.test_docs import PAGES, ROOT, printed_by_line, run_page, shown_outputs

COLOURS = 128  # enough for a plot, at a third of the size


def refresh(page: Path) -> None:
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as name:
        done = run_page(page, Path(name))
        if done.returncode:
            sys.exit(done.stderr)
        for picture in Path(name).glob("*.png"):
            if f"pictures/{picture.name})" in text:
                small = Image.open(picture).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
                small.save(ROOT / "docs" / "pictures" / picture.name, optimize=True)
    printed = printed_by_line(done.stdout)
    for line, shown in reversed(shown_outputs(text).items()):
        text = text[: shown.start(1)] + printed[line] + text[shown.end(1) :]
    if text != page.read_text("utf-8"):
        page.write_text(text, "utf-8")
    print(page.relative_to(ROOT), done.stderr)


def refresh_commands(page: Path) -> None:
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as name:
        for found, printed in reversed(list(commands.run_commands(text, Path(name)))):
            if found[1]:
                text = text[: found.start(2)] + commands.findings(printed) + text[found.end(2) :]
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    for each in [Path(name).resolve() for name in sys.argv[1:]] or dict.fromkeys(PAGES + commands.PAGES):
        refresh(each)
        if each in commands.PAGES:
            refresh_commands(each)
