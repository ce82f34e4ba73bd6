"""The wire format: typed values in messages. Its other ends are client/wire.h and, with no compiled code,
to_wire.m, from_wire.m and wire.R.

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
import math
import struct
from collections.abc import Mapping

import numpy as np

cimport cython
from cpython.buffer cimport PyBUF_F_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytearray cimport PyByteArray_AsString
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memchr, memcpy


cpdef enum:
    CALL = 1, REPLY, ABANDON, RESULT, ERROR, CONSOLE, WARNING, CALLBACK, INTERRUPT

cpdef enum:
    NOTHING, REAL, COMPLEX, LOGICAL, TEXT, LIST, STRUCT, FUNCTION, OPAQUE, SPARSE

cdef enum:
    MAX_DEPTH = 32
    MAX_RANK = 32
    MAX_COUNT = 1 << 29  # elements of eight bytes in the largest message

MAX_BYTES = 1 << 32
DENSE_UP_TO = 1 << 20  # elements of a sparse matrix that is handed on as an ordinary array
HEADER = struct.Struct("=QQ")

cdef object _REAL = np.dtype(float), _COMPLEX = np.dtype(complex), ndarray = np.ndarray, asarray = np.asarray
cdef tuple _NUMBERS = (np.ndarray, np.generic, complex, float, bool)
cdef dict _ARRAY_TAGS = {"f": REAL, "i": REAL, "u": REAL, "b": LOGICAL, "c": COMPLEX}


class WireError(ValueError):
    """A value that the format cannot carry, or bytes that are not in the format."""


def opaque(host_class):
    """A stand-in for a host's object: harmless in an unused field, and named by its class in an error."""
    return type(host_class, (), {})()


def encode(uint64_t kind, value):
    """One message."""
    cdef Writer writer = Writer()
    writer.extend(16)
    writer.write(value, 0)
    cdef uint64_t* header = <uint64_t*> writer.data
    header[0], header[1] = kind, writer.length - 16
    return PyBytes_FromStringAndSize(writer.data, writer.length)


@cython.final
cdef class Writer:
    """A message that grows. Every byte is reached through `extend`, which makes room for it."""

    cdef char* data
    cdef uint64_t length, capacity

    def __dealloc__(self):
        free(self.data)

    cdef char* extend(self, uint64_t count) except NULL:
        cdef uint64_t needed = self.length + count
        cdef char* data
        if needed > self.capacity:
            if needed - 16 > MAX_BYTES:
                size = needed / 2**30
                raise WireError(f"a message of {size:.1f} GiB is over the limit of {MAX_BYTES >> 30} GiB")
            data = <char*> realloc(self.data, needed + needed // 4 + 1024)
            if data == NULL:
                raise MemoryError
            self.data, self.capacity = data, needed + needed // 4 + 1024
        self.length = needed
        return self.data + needed - count

    cdef uint64_t* head(self, uint32_t tag, uint32_t rank) except NULL:
        """Returns the place of the dimensions."""
        cdef uint32_t* first = <uint32_t*> self.extend(8 + 8 * rank)
        first[0], first[1] = tag, rank
        return <uint64_t*> (first + 2)

    cdef int write(self, value, int depth) except -1:
        cdef double number
        if depth > MAX_DEPTH:
            raise WireError(f"values are nested more than {MAX_DEPTH} deep")
        if type(value) is ndarray:
            self.write_array(value)
        elif isinstance(value, (float, int)):
            number = value
            self.head(LOGICAL if value is True or value is False else REAL, 0)
            memcpy(self.extend(8), &number, 8)
        elif isinstance(value, str):
            self.write_text(value)
        elif isinstance(value, (dict, Mapping)):
            self.head(STRUCT, 1)[0] = len(value)
            for name, item in value.items():
                self.write_text(name)
                self.write(item, depth + 1)
        elif isinstance(value, _NUMBERS):
            self.write_array(np.asarray(value))
        elif isinstance(value, (list, tuple)):
            self.head(LIST, 1)[0] = len(value)
            for item in value:
                self.write(item, depth + 1)
        elif value is None:
            self.head(NOTHING, 0)
        else:
            self.write(_fields(value), depth)
        return 0

    cdef int write_text(self, value) except -1:
        cdef bytes text = f"{value}".encode("utf-8", "replace")
        cdef const char* letters = text
        cdef Py_ssize_t count = len(text), size = count + 8 - count % 8, i
        self.head(TEXT, 1)[0] = count
        cdef char* out = self.extend(size)
        for i in range(size):
            out[i] = 0 if i >= count else letters[i] or ord(" ")
        return 0

    cdef int write_array(self, array) except -1:
        cdef Py_buffer view
        cdef uint64_t* shape
        dtype = array.dtype
        tag = REAL if dtype is _REAL else _ARRAY_TAGS.get(dtype.kind)
        if tag is None or array.ndim > MAX_RANK:
            raise WireError(f"an array of {dtype} with {array.ndim} dimensions cannot be sent")
        if array.size > MAX_COUNT:
            raise WireError(f"an array of {array.size} elements is over the limit of {MAX_COUNT}")
        array = asarray(array, _COMPLEX if tag == COMPLEX else _REAL, "F")
        PyObject_GetBuffer(array, &view, PyBUF_F_CONTIGUOUS)
        try:
            shape = self.head(tag, view.ndim)
            for i in range(view.ndim):
                shape[i] = view.shape[i]
            memcpy(self.extend(view.len), view.buf, view.len)
        finally:
            PyBuffer_Release(&view)
        return 0


def _fields(value):
    """A state-space model or a result, as a struct."""
    if all(hasattr(value, name) for name in "ABCD"):
        return {name: getattr(value, name) for name in "ABCD"}
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    raise WireError(f"a {type(value).__name__} cannot be sent")


def decode(body, function):
    """The value in a message's body. Arrays share its memory; `function` makes the host's functions."""
    cdef Reader reader = Reader(body, function)
    value = reader.read(0)
    if reader.left:
        raise WireError("the message goes on after its value")
    return value


@cython.final
cdef class Reader:
    """A place in a body. Every byte is reached through `take`, which checks that it is there."""

    cdef object body, function
    cdef uint64_t at, left

    def __cinit__(self, body, function):
        if not isinstance(body, (bytes, bytearray)):
            raise TypeError("a body must be bytes or a bytearray")
        self.body, self.function, self.left = body, function, len(body)

    cdef const char* take(self, uint64_t count) except NULL:
        if count > self.left:
            raise WireError("the message is cut short")
        self.at += count
        self.left -= count
        if isinstance(self.body, bytes):
            return PyBytes_AsString(self.body) + self.at - count
        return PyByteArray_AsString(self.body) + self.at - count

    cdef object read(self, int depth):
        cdef uint32_t first[2]
        cdef uint64_t shape[MAX_RANK]
        memcpy(first, self.take(8), 8)
        cdef uint32_t tag = first[0], rank = first[1]
        if rank > MAX_RANK or depth > MAX_DEPTH:
            raise WireError("a value has too many dimensions, or is nested too deep")
        memcpy(shape, self.take(8 * rank), 8 * rank)

        if REAL <= tag <= LOGICAL:
            return self.read_array(tag, rank, shape)
        if rank == 1 and (tag == TEXT or tag == OPAQUE):
            text = self.read_text(shape[0])
            return text if tag == TEXT else opaque(text)
        if rank == 1 and tag == LIST:
            return [self.read(depth + 1) for _ in range(shape[0])]
        if rank == 1 and tag == STRUCT:
            return self.read_struct(shape[0], depth)
        if rank == 1 and tag == FUNCTION:
            return self.function(shape[0])
        if rank == 2 and tag == SPARSE:
            return _sparse((shape[0], shape[1]), [self.read(depth + 1) for _ in range(3)])
        if rank == 0 and tag == NOTHING:
            return None
        raise WireError(f"no value has tag {tag} and rank {rank}")

    cdef object read_array(self, uint32_t tag, uint32_t rank, const uint64_t* shape):
        cdef uint64_t count = 1, start = self.at
        cdef bint empty = False
        cdef double number
        if tag == REAL and rank == 0:
            memcpy(&number, self.take(8), 8)
            return number
        for i in range(rank):
            empty |= shape[i] == 0
            count *= shape[i] or 1
            if shape[i] > MAX_COUNT or count > MAX_COUNT:
                raise WireError("an array is larger than a message can be")
        self.take(0 if empty else count * (16 if tag == COMPLEX else 8))
        sizes, kind = [shape[i] for i in range(rank)], _COMPLEX if tag == COMPLEX else _REAL
        array = np.empty(sizes, kind) if empty else ndarray(sizes, kind, self.body, start, None, "F")
        if tag == LOGICAL:
            array = array.view(np.uint64) != 0
        return array if rank else array.item()

    cdef str read_text(self, uint64_t count):
        cdef const char* text = self.take(count)
        self.take(8 - count % 8)
        if memchr(text, 0, count + 1) != text + count:
            raise WireError("a text does not end where it should")
        return text[:count].decode("utf-8", "replace")

    cdef dict read_struct(self, uint64_t count, int depth):
        cdef dict fields = {}
        for _ in range(count):
            name = self.read(depth + 1)
            if type(name) is not str:
                raise WireError("a field's name is not text")
            fields[name] = self.read(depth + 1)
        return fields


def _sparse(shape, triplets):
    """An ordinary array, unless it is a large matrix."""
    if max(shape) > MAX_COUNT or not all(isinstance(v, _NUMBERS) for v in triplets):
        raise WireError("a sparse matrix is too large, or does not hold numbers")
    rows, columns, entries = map(np.ravel, triplets)
    for index, size in zip((rows, columns), shape):
        if index.dtype != float or index.size != entries.size or not np.all((index >= 1) & (index <= size)):
            raise WireError("a sparse matrix has an entry outside it")
    where = rows.astype(np.intp) - 1, columns.astype(np.intp) - 1
    if min(shape) > 1 and math.prod(shape) > DENSE_UP_TO:
        from scipy.sparse import coo_array

        return coo_array((entries, where), shape=shape)
    dense = np.zeros(shape, entries.dtype, order="F")
    dense[where] = entries
    return dense
