import re
import struct
from dataclasses import make_dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from slra_cy.compat.bridge import wire
from slra_cy.compat.bridge.build import CLIENT
from tests.compat.bridge.fuzz import body, fuzz, sparse_body

pytestmark = pytest.mark.slow


def round_trip(value):
    return wire.decode(bytearray(body(value)), float)


@pytest.mark.parametrize("dtype", [float, complex, bool])
@pytest.mark.parametrize("shape", [(3,), (2, 3), (2, 3, 4), (0, 3), (1, 1)])
def test_arrays_keep_their_shape_and_type(shape, dtype):
    array = (np.arange(np.prod(shape)).reshape(shape) % 5 * (1j if dtype is complex else 1)).astype(dtype)
    np.testing.assert_array_equal(round_trip(array), array, strict=True)


def test_arrays_go_column_by_column():
    assert body(np.array([[1, 2], [3, 4]])) == struct.pack("=IIQQ4d", wire.REAL, 2, 2, 2, 1, 3, 2, 4)


def test_nested_values():
    value = {"b": [1.5, None, True, 2j, np.inf], "a": {"text": "Γ is 8 by", "empty": [], "": ""}}
    assert round_trip(value) == value
    assert list(round_trip(value)) == ["b", "a"]


def test_models_and_results_become_structs():
    assert round_trip(SimpleNamespace(A=1, B=2, C=3, D=4, dt=1)) == {"A": 1, "B": 2, "C": 3, "D": 4}
    assert round_trip(make_dataclass("Result", ["cost"])(np.float32(2))) == {"cost": 2}


def test_only_a_large_sparse_matrix_stays_sparse():
    np.testing.assert_array_equal(wire.decode(sparse_body((2, 2), [2], [1], [7]), float), [[0, 0], [7, 0]])
    large = wire.decode(sparse_body((10**6, 10**6), [2], [1], [7]), float)
    assert (large.shape, large.row[0], large.col[0], large.sum()) == ((10**6, 10**6), 1, 0, 7)


def nested(depth):
    return [nested(depth - 1)] if depth else 1.0


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.broadcast_to(0.0, 2**40), "over the limit"),
        (nested(33), "nested"),
        (np.array(["a"]), "cannot be sent"),
        (object(), "cannot be sent"),
    ],
)
def test_what_cannot_be_sent_is_refused(value, cause):
    with pytest.raises(wire.WireError, match=cause):
        body(value)


def test_a_false_size_allocates_nothing():
    for tag in (wire.REAL, wire.TEXT, wire.LIST, wire.STRUCT):
        with pytest.raises(wire.WireError):
            wire.decode(struct.pack("=IIQd", tag, 1, 2**60, 0), float)


def test_the_c_header_numbers_kinds_and_tags_alike():
    enums = re.findall(r"enum wire_\w+ \{(.*?)\}", (CLIENT / "wire.h").read_text(), re.DOTALL)
    kinds, tags = (re.findall(r"WIRE_(\w+)", text) for text in enums)
    assert [getattr(wire, name) for name in kinds[1:]] == list(range(1, 9))
    assert [getattr(wire, name) for name in tags] == list(range(10))


def test_both_decoders_agree_on_damaged_messages():
    assert 1000 < fuzz(5000) < 4000
