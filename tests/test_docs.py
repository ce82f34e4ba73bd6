"""Run each page's Python blocks in a new process and a folder of its own, and follow the pages' links.

`make docs` runs the examples, for its gallery.
"""

import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import slra_cy

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PAGES = [page for page in MANUAL if "```python" in page.read_text("utf-8")]
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


def name_of(path):
    return path.relative_to(ROOT).as_posix().removeprefix("docs/")


def blocks_of(text, language="python"):
    """Each block of that language, under the number of the line that opens it."""
    found = re.finditer(rf"^( *)```{language}\n(.*?)^\1```", text, re.M | re.S)
    return {text.count("\n", 0, block.start(2)): block for block in found}


def script_of(page, language="python", opening=""):
    """The page with all but that language's blocks blanked, so that errors give the page's line numbers.

    `opening`, formatted with the line's number, takes the place of each opening fence.
    """
    text = page.read_text("utf-8")
    lines = [""] * len(text.splitlines())
    for first, block in blocks_of(text, language).items():
        lines[first - 1] = opening.format(first)
        for number, line in enumerate(block[2].splitlines(), first):
            lines[number] = line.removeprefix(block[1])
    return "\n".join(lines)


def shown_outputs(text):
    """A block of `text` right after one of Python is what that prints."""
    following = re.compile(r"\n\n```text\n(.*?)^```", re.M | re.S)
    found = {line: following.match(text, block.end()) for line, block in blocks_of(text).items()}
    return {line: shown for line, shown in found.items() if shown}


def printed_by_line(output):
    """What each block printed when it first ran: a process that a page starts may import the page again."""
    return {int(line): text for line, text in reversed(re.findall(r"\f(\d+)\n([^\f]*)", output))}


def reads_alike(shown, printed):
    """The same words, and the same numbers but for what another processor's rounding may change."""
    pairs = zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True)
    return NUMBER.sub(" ", shown).split() == NUMBER.sub(" ", printed).split() and all(
        math.isclose(float(old), float(new), rel_tol=0.05, abs_tol=1e-3) for old, new in pairs
    )


def run(script, folder):
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}
    command = [sys.executable, "-u", str(script)]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=600
    )


def run_page(page, folder):
    script = folder / f"{page.name}.py"
    (folder / "examples").symlink_to(ROOT / "examples")
    script.write_text(script_of(page, opening=r"print('\f{}')"), "utf-8")
    return run(script, folder)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_page(page, tmp_path):
    done = run_page(page, tmp_path)
    assert done.returncode == 0, done.stderr
    printed = printed_by_line(done.stdout)
    for line, shown in shown_outputs(page.read_text("utf-8")).items():
        assert reads_alike(shown[1], printed[line]), (
            f"line {line} now prints this; see `make refresh-docs`\n{printed[line]}"
        )


def test_an_example_runs_as_a_script_from_any_folder(tmp_path):
    done = run(ROOT / "examples" / "step_test.py", tmp_path)
    assert done.returncode == 0 and "static gain" in done.stdout, done.stderr


def prose_of(page):
    return re.sub(r"^( *)```.*?^\1```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors_of(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", MANUAL, ids=name_of)
def test_links_work_on_a_git_host(page):
    def works(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page))
    assert not [link for link in links if not works(link)]


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs/reference/python.rst").read_text("utf-8"), re.M)
    assert sorted([*listed, "plot"]) == sorted(slra_cy.__all__)


def test_a_failing_block_is_reported_at_its_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "```python\nx = 0\n```\n\n```sh\nnot python\n```\n- a list\n  ```python\n  1 / x\n  ```\n"
    )
    done = run_page(page, tmp_path)
    assert done.returncode and "line 10" in done.stderr and "ZeroDivisionError" in done.stderr


def test_shown_output_may_differ_by_rounding_alone():
    assert reads_alike("gain  0.7001 ± 0.0012", "gain 0.7002 ± 0.0012")
    assert not reads_alike("gain 0.7", "gain 0.8") and not reads_alike("gain 0.7", "delay 0.7")
