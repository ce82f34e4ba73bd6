"""Run the manual's Python blocks and the examples, each in a new process and a folder of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if "```python" in page.read_text("utf-8")
]


def script_of(page, language="python"):
    """The page with all but that language's blocks blanked, so that errors give the page's line numbers."""
    text = page.read_text("utf-8")
    lines = [""] * len(text.splitlines())
    for block in re.finditer(rf"^( *)```{language}\n(.*?)^\1```", text, re.M | re.S):
        first = text.count("\n", 0, block.start(2))
        for number, line in enumerate(block[2].splitlines(), first):
            lines[number] = line.removeprefix(block[1])
    return "\n".join(lines)


def run(script, folder):
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}
    command = [sys.executable, str(script)]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=600
    )


def run_page(page, folder):
    script = folder / f"{page.name}.py"
    (folder / "examples").symlink_to(ROOT / "examples")
    script.write_text(script_of(page), "utf-8")
    return run(script, folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    done = run_page(page, tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda script: script.name)
def test_example(script, tmp_path):
    done = run(script, tmp_path)
    assert done.returncode == 0, done.stderr


def test_a_failing_block_is_reported_at_its_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "```python\nx = 0\n```\n\n```sh\nnot python\n```\n- a list\n  ```python\n  1 / x\n  ```\n"
    )
    done = run_page(page, tmp_path)
    assert done.returncode and "line 10" in done.stderr and "ZeroDivisionError" in done.stderr
