"""Work space that is allocated before the iterations and lives as long as its owner."""

import numpy as np

from cpython.bytearray cimport PyByteArray_FromStringAndSize
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

cdef enum:
    ALIGNMENT = 64
    LARGE = 1 << 22  # NumPy asks for huge pages from this size on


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
    return np.frombuffer(PyByteArray_FromStringAndSize(<const char*> source, count * sizeof(double)))


cdef int copy_in(double* target, object array, Py_ssize_t count) except -1:
    """Copy an array of `count` elements, by rows."""
    cdef bytes data = np.asarray(array, float).tobytes()
    if <size_t> len(data) != count * sizeof(double):
        raise ValueError(f"expected {count} elements, but got {np.size(array)}")
    memcpy(target, <const char*> data, len(data))
    return 0
