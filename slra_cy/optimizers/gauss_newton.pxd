from .objective cimport Objective
from .run cimport Run
from .trust_step cimport TrustStep


cdef int iterate(Objective objective, Run run, TrustStep trust) except -1 nogil
