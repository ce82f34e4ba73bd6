"""Run the commands that the manual shows."""

import os
import re
import subprocess
import sysconfig

import pytest

from tests.test_docs import ROOT, name_of, reads_alike

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="they are for a POSIX shell")]

PAGES = [ROOT / "README.md", ROOT / "docs" / "command-line.md"]
_COMMAND = re.compile(r"^(?:\$ (slra-cy .*)\n((?s:.*?))^```|((?:printf .* \| )?slra-cy .*))", re.M)


def run_commands(text, folder):
    """In order: each command of a `sh` or `console` block, and what it printed."""
    (folder / "examples").symlink_to(ROOT / "examples")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    for block in re.finditer(r"^```(?:sh|console)\n.*?^```", text, re.M | re.S):
        for found in _COMMAND.finditer(text, *block.span()):
            done = subprocess.run(
                found[1] or found[3],
                shell=True,
                cwd=folder,
                env=os.environ | {"PATH": path},
                capture_output=True,
                encoding="utf-8",
            )
            assert done.returncode == 0, done.stderr
            yield found, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_commands_run_and_print_what_is_shown(page, tmp_path):
    results = list(run_commands(page.read_text("utf-8"), tmp_path))
    assert len(results) >= 4
    for found, printed in results:
        if found[1]:
            assert reads_alike(found[2], findings(printed)), f"see `make refresh-docs`\n{printed}"


def findings(printed):
    """A summary without the solver's own account, which rounding may change."""
    return re.sub(r"^cost .*", "...\n", printed, flags=re.M | re.S)
