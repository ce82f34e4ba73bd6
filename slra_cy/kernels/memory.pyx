"""Work space that is allocated before the iterations and lives as long as its owner."""

import numpy as np

from cpython.buffer cimport (
    PyBUF_F_CONTIGUOUS,
    PyBUF_SIMPLE,
    PyBUF_WRITABLE,
    PyBuffer_Release,
    PyObject_GetBuffer,
)
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

cdef enum:
    ALIGNMENT = 64
    LARGE = 1 << 22  # NumPy asks for huge pages from this size on

cdef object empty = np.empty, contiguous = np.ascontiguousarray
cdef object REAL = np.dtype(float), COMPLEX = np.dtype(complex)


cdef class Arena:
    """Zeroed, aligned blocks. Pages that are never written cost no memory."""

    def __dealloc__(self):
        cdef void* block
        while self.chain:
            block, self.chain = self.chain, (<void**> self.chain)[0]
            free(block)

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL:
        cdef size_t length = count * size + ALIGNMENT
        cdef unsigned char[::1] view
        cdef char* block
        if length >= LARGE:
            view = np.zeros(length, np.uint8)
            self.large = [view, self.large]
            block = <char*> &view[0]
        else:
            block = <char*> calloc(length, 1)
            if block == NULL:
                raise MemoryError
            (<void**> block)[0] = self.chain
            self.chain = block
        return block + ALIGNMENT - <size_t> block % ALIGNMENT

    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*> self.take(count, sizeof(double))


cdef object copy_out(const double* source, Py_ssize_t count):
    """A new vector that holds these doubles."""
    return by_columns(source, (count,))


cdef object new_array(tuple shape, double** entries, bint is_complex=False):
    """An array to be filled by columns, and where they lie. A memoryview takes several times as long."""
    cdef Py_buffer view
    array = empty(shape, COMPLEX if is_complex else REAL, "F")
    PyObject_GetBuffer(array, &view, PyBUF_F_CONTIGUOUS | PyBUF_WRITABLE)
    entries[0] = <double*> view.buf
    PyBuffer_Release(&view)
    return array


cdef object by_columns(const double* source, tuple shape, bint is_complex=False):
    """A new array of this shape that holds these numbers, column by column."""
    cdef double* entries
    cdef Py_ssize_t count = 1 + is_complex, side
    array = new_array(shape, &entries, is_complex)
    for side in shape:
        count *= side
    memcpy(entries, source, count * sizeof(double))
    return array


cdef int copy_in(double* target, object array, Py_ssize_t count) except -1:
    """Copy an array of `count` elements, by rows."""
    cdef Py_buffer view
    PyObject_GetBuffer(contiguous(array, REAL), &view, PyBUF_SIMPLE)
    cdef Py_ssize_t found = view.len // sizeof(double)
    if found == count:
        memcpy(target, view.buf, view.len)
    PyBuffer_Release(&view)
    if found != count:
        raise ValueError(f"expected {count} elements, but got {found}")
    return 0
