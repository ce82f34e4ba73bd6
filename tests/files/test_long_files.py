"""The rows that NumPy parses in blocks give what reading cell by cell gives."""

import random

import numpy as np
import pytest

from slra_cy.files import read, text
from slra_cy.files.body import Body
from slra_cy.files.table import FileError
from tests.files.fuzz_text import damaged, random_file
from tests.files.reading import series

pytestmark = pytest.mark.slow


def outcome(data):
    try:
        found = series(data)
    except FileError as error:
        return str(error)
    return found.names, found.values.tobytes(), found.times().tobytes(), found.table.notes


def both_ways(data, patch):
    """And whether NumPy took a block."""
    taken, add = [], Body.add
    with patch.context() as quick:
        quick.setattr(text, "HEAD", 60)
        quick.setattr(read.text, "BLOCK", 1024)
        quick.setattr(Body, "add", lambda *given: taken.append(add(*given)) or taken[-1])
        found = outcome(data)
    with patch.context() as slow:
        slow.setattr(text, "HEAD", 10**6)
        return found, outcome(data), any(taken)


def test_random_dialects(monkeypatch):
    count = 0
    for seed in range(120):
        data, _ = random_file(random.Random(seed), 400)
        quick, slow, is_taken = both_ways(data, monkeypatch)
        assert quick == slow, seed
        count += is_taken
    assert count > 100


def test_damage_in_the_body_never_gives_other_numbers(monkeypatch):
    for seed in range(150):
        rng = random.Random(seed)
        data = random_file(rng, 400)[0]
        quick, slow, _ = both_ways(data[: len(data) // 2] + damaged(data[len(data) // 2 :], rng), monkeypatch)
        assert isinstance(quick, str) or isinstance(slow, str) or quick[:3] == slow[:3], seed


def test_a_fault_far_down_is_named_by_its_line():
    rows = [f"{k},{np.sin(k)}" for k in range(20_000)]
    rows[12_345] = "12345,0.5.1"
    with pytest.raises(FileError, match="line 12347, y: '0.5.1' is not a number"):
        series("\n".join(["t,y", *rows]))


def test_a_column_may_begin_with_dashes_alone():
    late = np.where(np.arange(20_000) < 15_000, np.nan, np.arange(20_000) % 7)
    found = series("t,y\n" + "".join(f"{k},{y}\n" for k, y in enumerate(late)).replace("nan", "-"))
    np.testing.assert_array_equal(found.values[:, 0], late)


@pytest.mark.parametrize("width", [1, 2, 3, 5])
@pytest.mark.parametrize("words", [[""], ["NA"], ["", "NA", "."]])
def test_marks_side_by_side_and_blank_rows(width, words, monkeypatch):
    rng = np.random.default_rng(width)
    cells = rng.normal(size=(600, width)).round(3).astype(str)
    for row in range(100, 600, 7):
        cells[row, 1 : 1 + rng.integers(width)] = words[row // 200 % len(words)]
    rows = [",".join(row) for row in cells]
    quick, slow, is_taken = both_ways("\n".join(rows), monkeypatch)
    assert quick == slow and is_taken and not isinstance(quick, str)
    rows[400] = "," * (width - 1)
    quick, slow, _ = both_ways("\n".join(rows), monkeypatch)
    assert quick == slow and "line 401 is empty" in quick
