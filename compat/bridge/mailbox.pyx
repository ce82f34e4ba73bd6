"""The worker's end of client/mailbox.h. Each message that is sent or received passes `post` or `close`."""

import contextlib
import mmap
import os

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from libc.stdint cimport uint64_t


cdef extern from "client/mailbox.h":
    enum:
        MAILBOX_DESCRIPTOR

    ctypedef struct mailbox_slot:
        uint64_t length
        char data[1]

    ctypedef struct mailbox:
        mailbox_slot to_worker, to_host

    void mailbox_open(mailbox_slot* slot, uint64_t received)
    bint mailbox_fills_soon(mailbox_slot* slot)
    bint mailbox_close(mailbox_slot* slot, uint64_t received)
    bint mailbox_post(mailbox_slot*, uint64_t, const void*, size_t, const void*, size_t)


@cython.final
cdef class Mailbox:
    cdef unsigned char[::1] memory
    cdef mailbox* shared
    cdef uint64_t sent, received

    @staticmethod
    def inherited():
        """The one that the host has passed on, if any."""
        cdef Mailbox box = Mailbox()
        with contextlib.suppress(OSError):
            if os.readlink(f"/proc/self/fd/{MAILBOX_DESCRIPTOR}").startswith("/memfd:slra-cy"):
                box.memory = mmap.mmap(MAILBOX_DESCRIPTOR, sizeof(mailbox))
                box.shared = <mailbox*> &box.memory[0]
                os.close(MAILBOX_DESCRIPTOR)
                return box
        return None

    def post(self, bytes message):
        """Whether it was delivered."""
        self.sent += 1
        return mailbox_post(&self.shared.to_host, self.sent - 1, <const char*> message, len(message), NULL, 0)

    def open(self):
        mailbox_open(&self.shared.to_worker, self.received)

    def awaits(self):
        """Whether a message comes within a moment."""
        return mailbox_fills_soon(&self.shared.to_worker)

    def close(self):
        """The message that came; or None, and the next must be read from the socket."""
        cdef mailbox_slot* slot = &self.shared.to_worker
        self.received += 1
        if not mailbox_close(slot, self.received - 1):
            return None
        return PyByteArray_FromStringAndSize(slot.data, slot.length)
