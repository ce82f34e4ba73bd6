"""The wire format: typed values in messages. client/wire.h is its other end.

Both ends run on one machine, so numbers have its byte order, and every item starts on a multiple of
eight bytes.

    message = kind:u64  length:u64  value
    value   = tag:u32  rank:u32  dimensions:u64[rank]  body

The count of a value is the product of its dimensions. Its body is, by tag:

    NOTHING         nothing; rank 0
    REAL, LOGICAL   count doubles, column by column
    COMPLEX         count pairs of doubles
    TEXT            count bytes of UTF-8, then one to eight zero bytes; rank 1
    LIST            count values; rank 1
    STRUCT          count pairs of a TEXT and a value; rank 1

Only a host sends these:

    FUNCTION        nothing; rank 1, and the count is the function's number within the call
    OPAQUE          as TEXT: the class of an object that has no counterpart here
    SPARSE          three values: rows and columns, counted from 1, and entries; rank 2
"""

import dataclasses
import functools
import math
import struct
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

CALL, REPLY, ABANDON, RESULT, ERROR, CONSOLE, WARNING, CALLBACK = range(1, 9)
NOTHING, REAL, COMPLEX, LOGICAL, TEXT, LIST, STRUCT, FUNCTION, OPAQUE, SPARSE = range(10)

MAX_BYTES = 1 << 32
MAX_DEPTH = 32
MAX_RANK = 32
MAX_COUNT = MAX_BYTES // 8
DENSE_UP_TO = 1 << 20  # elements of a sparse matrix that is handed on as an ordinary array

HEADER = struct.Struct("=QQ")
_HEAD = struct.Struct("=II")
_SHAPES = [struct.Struct(f"={rank}Q") for rank in range(MAX_RANK + 1)]
_HEAD_AND_SHAPE = [struct.Struct(f"=II{rank}Q") for rank in range(MAX_RANK + 1)]
_DOUBLE = struct.Struct("=d")
_SCALAR = struct.Struct("=IId")
_REAL, _COMPLEX = np.dtype(float), np.dtype(complex)
_SCALARS, _ARRAYS, _STRUCTS = (float, int), (np.ndarray, np.generic, complex), (dict, Mapping)
_ARRAY_TAGS = {"f": REAL, "i": REAL, "u": REAL, "b": LOGICAL, "c": COMPLEX}


class WireError(ValueError):
    """A value that the format cannot carry, or bytes that are not in the format."""


def opaque(host_class: str) -> object:
    """A stand-in for a host's object: harmless in an unused field, and named by its class in an error."""
    return type(host_class, (), {})()


def encode(kind: int, value: Any) -> bytes:
    """One message."""
    parts: list[Any] = [b""]
    _encode(value, parts, 0)
    length = sum(map(len, parts))
    if length > MAX_BYTES:
        raise WireError(f"a message of {length / 2**30:.1f} GiB is over the limit of {MAX_BYTES >> 30} GiB")
    parts[0] = HEADER.pack(kind, length)
    return b"".join(parts)


def _encode(value: Any, parts: list[Any], depth: int) -> None:
    if depth > MAX_DEPTH:
        raise WireError(f"values are nested more than {MAX_DEPTH} deep")
    if isinstance(value, _SCALARS):
        parts.append(_SCALAR.pack(LOGICAL if isinstance(value, bool) else REAL, 0, value))
    elif isinstance(value, str):
        parts.append(_text(value))
    elif isinstance(value, _ARRAYS):
        _encode_array(np.asarray(value), parts)
    elif isinstance(value, _STRUCTS):
        parts.append(_HEAD_AND_SHAPE[1].pack(STRUCT, 1, len(value)))
        for name, item in value.items():
            parts.append(_field_name(str(name)))
            _encode(item, parts, depth + 1)
    elif isinstance(value, list | tuple):
        parts.append(_HEAD_AND_SHAPE[1].pack(LIST, 1, len(value)))
        for item in value:
            _encode(item, parts, depth + 1)
    elif value is None:
        parts.append(_HEAD.pack(NOTHING, 0))
    else:
        _encode(_fields(value), parts, depth)


def _text(value: str) -> bytes:
    text = value.encode(errors="replace").replace(b"\0", b" ")
    return _HEAD_AND_SHAPE[1].pack(TEXT, 1, len(text)) + text + bytes(8 - len(text) % 8)


_field_name = functools.lru_cache(maxsize=256)(_text)


def _encode_array(array: np.ndarray, parts: list[Any]) -> None:
    tag = _ARRAY_TAGS.get(array.dtype.kind)
    if tag is None or array.ndim > MAX_RANK:
        raise WireError(f"an array of {array.dtype} with {array.ndim} dimensions cannot be sent")
    if array.size > MAX_COUNT:
        raise WireError(f"an array of {array.size} elements is over the limit of {MAX_COUNT}")
    parts.append(_HEAD_AND_SHAPE[array.ndim].pack(tag, array.ndim, *array.shape))
    parts.append(array.astype(_COMPLEX if tag == COMPLEX else _REAL, copy=False).tobytes("F"))


def _fields(value: Any) -> dict[str, Any]:
    """A state-space model or a result, as a struct."""
    if all(hasattr(value, name) for name in "ABCD"):
        return {name: getattr(value, name) for name in "ABCD"}
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    raise WireError(f"a {type(value).__name__} cannot be sent")


def decode(body: bytes | bytearray, function: Callable[[int], Any]) -> Any:
    """The value in a message's body. Arrays share its memory; `function` makes the host's functions."""
    try:
        value, end = _decode(body, 0, function, 0)
    except struct.error:
        raise WireError("the message is cut short") from None
    if end != len(body):
        raise WireError("the message goes on after its value")
    return value


def _decode(body: bytes | bytearray, at: int, function: Callable[[int], Any], depth: int) -> tuple[Any, int]:
    tag, rank = _HEAD.unpack_from(body, at)
    if rank > MAX_RANK or depth > MAX_DEPTH:
        raise WireError("a value has too many dimensions, or is nested too deep")
    at += 8
    if tag == REAL and rank == 0:
        return _DOUBLE.unpack_from(body, at)[0], at + 8
    shape = _SHAPES[rank].unpack_from(body, at)
    at += 8 * rank

    if REAL <= tag <= LOGICAL:
        kind = _COMPLEX if tag == COMPLEX else _REAL
        count = math.prod(shape)
        end = at + count * kind.itemsize
        if end > len(body) or (count == 0 and math.prod(filter(None, shape)) > MAX_COUNT):
            raise WireError("an array is larger than its message")
        array = np.ndarray(shape, kind, body, at, order="F") if count else np.empty(shape, kind)
        if tag == LOGICAL:
            array = array.view(np.uint64) != 0
        return array if rank else array.item(), end
    if rank == 1:
        (count,) = shape
        if tag in (TEXT, OPAQUE):
            end = at + count + 8 - count % 8
            if end > len(body) or body.find(0, at, end) != at + count:
                raise WireError("a text does not end where it should")
            text = body[at : at + count].decode(errors="replace")
            return text if tag == TEXT else opaque(text), end
        if tag == LIST:
            return _decode_many(body, at, function, depth, count)
        if tag == STRUCT:
            items, at = _decode_many(body, at, function, depth, 2 * count)
            names = items[::2]
            if set(map(type, names)) - {str}:
                raise WireError("a field's name is not text")
            return dict(zip(names, items[1::2], strict=True)), at
        if tag == FUNCTION:
            return function(count), at
    if tag == SPARSE and rank == 2:
        triplets, at = _decode_many(body, at, function, depth, 3)
        return _sparse(shape, triplets), at
    if tag == NOTHING and rank == 0:
        return None, at
    raise WireError(f"no value has tag {tag} and rank {rank}")


def _decode_many(
    body: bytes | bytearray, at: int, function: Callable[[int], Any], depth: int, count: int
) -> tuple[list[Any], int]:
    items = []
    for _ in range(count):
        item, at = _decode(body, at, function, depth + 1)
        items.append(item)
    return items, at


def _sparse(shape: tuple[int, ...], triplets: list[Any]) -> Any:
    """An ordinary array, unless it is a large matrix."""
    if max(shape) > MAX_COUNT or not all(
        isinstance(v, np.ndarray | float | complex | bool) for v in triplets
    ):
        raise WireError("a sparse matrix is too large, or does not hold numbers")
    rows, columns, entries = (np.ravel(v) for v in triplets)
    for index, size in zip((rows, columns), shape, strict=True):
        if index.dtype != float or index.size != entries.size or not np.all((index >= 1) & (index <= size)):
            raise WireError("a sparse matrix has an entry outside it")
    where = rows.astype(np.intp) - 1, columns.astype(np.intp) - 1
    if min(shape) > 1 and math.prod(shape) > DENSE_UP_TO:
        from scipy.sparse import coo_array

        return coo_array((entries, where), shape=shape)
    dense = np.zeros(shape, entries.dtype, order="F")
    dense[where] = entries
    return dense
