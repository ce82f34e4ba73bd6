cdef class Structure:
    pass


cdef class IndexedStructure(Structure):
    cdef readonly object phi
    cdef readonly object offset
