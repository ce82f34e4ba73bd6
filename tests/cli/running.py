"""The command, run in this process."""

import json
from pathlib import Path

from click.testing import CliRunner

from slra_cy.cli.group import group


def run(line, status=0, **options):
    done = CliRunner().invoke(group, line.split(), catch_exceptions=False, **options)
    assert done.exit_code == status, done.output
    return done


def facts(line, **options):
    return json.loads(run(line + " --json", **options).stdout)


def write(name, head, rows, delimiter=","):
    lines = [*head, *(delimiter.join(map(str, row)) for row in rows)]
    Path(name).write_text("".join(line + "\n" for line in lines), "utf-8")


def shown(done, label):
    """The first line of the summary that has this label."""
    return next(line for line in done.stdout.splitlines() if line.startswith(label))[len(label) :].strip()
