"""Fuzz the text reader: `python -m tests.files.fuzz_text [CASES [SEED]]`.

Each case writes a random table in a random mix of dialects, which must read back exactly or be
refused at a named line. The bytes are then damaged at random, which may raise FileError and nothing else.
"""

import datetime
import faulthandler
import random
import re
import sys
import warnings
from collections import Counter

import numpy as np

from slra_cy.files.table import FileError
from tests.files.reading import series

NAMES = ["level", "flow", "Température", "u1", "y_2", "CO2", "Δp", "speed(m/s)", "Sensor 1", "T [°C]"]
FORMATS = ["{!r}", "{:.3f}", "{:.1f}", "{:.6e}", "{:.4E}", "{:g}", "{:+.2f}", "{:.0f}"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%d-%b-%Y"]
SCRAPS = [
    *b',;\t|"\n\r #%-.e:0\0\xff',
    b"NaN",
    b"inf",
    b"1e999",
    b"9" * 400,
    b"\n\n",
    b'""',
    b"sep=;\n",
    b"1+2i",
]
SCRAPS += [b"# name: x\n# type: matrix\n# rows: 9\n", b"0001-01-01T00:00+05", b"Total", "٣²".encode()]


def random_file(rng, count=None):
    """The bytes of a file, and the matrix that it holds."""
    count, width = count or rng.randint(8, 40), rng.randint(1, 4)
    delimiter = rng.choice([",", ",", ";", "\t", " ", "   ", ", ", "|"])
    spaced = delimiter.isspace() and delimiter != "\t"
    quote = rng.random() < 0.15
    comma = rng.random() < 0.3 and (quote or "," not in delimiter)
    form, scale = rng.choice(FORMATS), 10.0 ** rng.randint(-1, 4)
    cells = [[form.format(rng.gauss(0, scale)) for _ in range(width)] for _ in range(count)]
    values = np.array(cells, float)
    if comma:
        cells = [[cell.replace(".", ",") for cell in row] for row in cells]
    for _ in range(rng.choice([0, 0, 1, 3])):
        row, column = rng.randrange(1, count - 1), rng.randrange(width)
        cells[row][column] = rng.choice(["NaN", "NA", "#N/A", "nan"] + [""] * 4 * (quote or not spaced))
        values[row, column] = np.nan
    names = rng.sample(NAMES[:-2] if spaced and not quote else NAMES, width)
    if rng.random() < 0.5:
        start, date = datetime.datetime(2019, rng.randint(1, 12), rng.randint(1, 28)), rng.choice(DATES)
        stamps = [(start + datetime.timedelta(i)).strftime(date) for i in range(count)]
        names.insert(0, "time")
        for row, stamp in zip(cells, rng.choice([stamps, map(str, range(count))]), strict=True):
            row.insert(0, stamp)

    lines = [delimiter.join(f'"{c}"' if quote else c for c in row) for row in [names, *cells]]
    if rng.random() < 0.3:
        del lines[0]
    elif rng.random() < 0.3:
        lines[:0] = rng.choice([["Pump trial, run 3", ""], ["Results"], [f"Rate{delimiter}100", ""]])
    if rng.random() < 0.3:
        lines.insert(rng.randrange(len(lines)), rng.choice(["# recalibrated; 1,5 V", "% note to self: 3"]))
    if len(names) > 1 and rng.random() < 0.3:
        lines.insert(rng.randrange(len(lines)), "")
    text = rng.choice(["\n", "\r\n", "\r"]).join(lines + [""] * rng.randint(0, 3))
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]), "replace"), values


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 2, 5, 20])):
        at, scrap = rng.randrange(len(data) + 1), rng.choice(SCRAPS)
        scrap = bytes([scrap]) if isinstance(scrap, int) else scrap
        data[at : at + rng.choice([0, 0, 1, 5, 50, 5000])] = scrap * rng.choice([0, 1, 1, 3])
    return bytes(data)


def read(data, **options):
    return series(data, **options).values


def run_case(seed):
    rng = random.Random(seed)
    data, values = random_file(rng)
    try:
        np.testing.assert_array_equal(read(data), values, strict=True)
        outcome = "read exactly"
    except FileError as error:
        assert re.match(r"line \d+.*--", str(error)), error
        outcome = "refused as ambiguous"
    options = {
        "delimiter": rng.choice([None, None, None, ",", " "]),
        "decimal": rng.choice([None, None, None, ",", "."]),
        "header_line": rng.choice([None, None, None, 0, 2]),
        "blank_rows": rng.choice([None, "missing"]),
        "gaps": rng.choice([None, "ignore"]),
        "ragged": rng.random() < 0.1,
    }
    try:
        assert not np.isinf(read(damaged(data, rng), **options)).any()
    except FileError as error:
        assert "\n" not in str(error)
    return outcome


def fuzz(cases, first=0):
    outcomes = Counter()
    with warnings.catch_warnings(action="error"):
        for seed in range(first, first + cases):
            try:
                outcomes[run_case(seed)] += 1
            except Exception as error:
                error.add_note(f"repeat with: python -m tests.files.fuzz_text 1 {seed}")
                raise
    return outcomes


if __name__ == "__main__":
    cases, first = [*map(int, sys.argv[1:]), *(20_000, 0)[len(sys.argv) - 1 :]]
    faulthandler.dump_traceback_later(60 + cases / 10, exit=True)  # a hang fails too
    print(dict(fuzz(cases, first)))
