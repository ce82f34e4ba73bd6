"""The series in a file's content, as a command reads it."""

import io

from slra_cy.files.read import parse_table
from slra_cy.files.series import take_series
from slra_cy.files.table import ReadOptions


def table_of(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return parse_table(io.BytesIO(data), ReadOptions(**options))


def series(content, columns=(), **options):
    table = table_of(content, wanted=columns, **options)
    return take_series(table, ReadOptions(**options), table.find("--columns", columns), not columns)


def notes(found):
    return "\n".join(found.table.notes)
