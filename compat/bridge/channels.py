"""The worker's end of its line to the host: a socket for the C client, and pipes for the others."""

import _thread
import contextlib
import os
import queue
import select
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import NoReturn

from . import wire
from .mailbox import Mailbox

DESCRIPTOR = 3  # of the socket
SPIN_SECONDS = 3e-4  # A script's next call mostly comes sooner than a sleeping process could be woken.
WATCH_SECONDS = 0.25

Message = tuple[int, bytearray]


def leave() -> NoReturn:
    """The host has gone, and nothing here is worth saving."""
    os._exit(0)


class Channel:
    """Whole messages in both directions. The process ends when the host does."""

    def __init__(
        self, read_into: Callable[[memoryview], int | None], write: Callable[[bytes], object]
    ) -> None:
        self._read_into, self._write = read_into, write
        self.sending = threading.Lock()
        if sys.platform != "win32":  # There an orphan keeps its parent's number, and a host has no forks.
            threading.Thread(target=self._watch, args=[os.getppid()], daemon=True).start()

    def send(self, message: bytes) -> None:
        with self.sending:
            try:
                self._write(message)
            except OSError:
                leave()

    def receive(self) -> Message:
        kind, length = wire.HEADER.unpack(self._read(wire.HEADER.size))
        if length > wire.MAX_BYTES or kind not in (wire.CALL, wire.REPLY, wire.ABANDON, wire.INTERRUPT):
            sys.exit("slra-cy: the host's message is not in the wire format; run `slra-cy install` again")
        return kind, self._read(length)

    def _read(self, length: int) -> bytearray:
        data, done = bytearray(length), 0
        while done < length:
            try:
                done += self._read_into(memoryview(data)[done:]) or leave()
            except OSError:
                leave()
        return data

    def _has_hung_up(self) -> bool:
        return False

    def _watch(self, host: int) -> None:
        """Leave even in the middle of a solve, and even if a fork of the host still holds its end."""
        while os.getppid() == host and not self._has_hung_up():
            time.sleep(WATCH_SECONDS)
        leave()


class Socket(Channel):
    """The socket pair of client/process.c, with any mailbox. The host interrupts with SIGINT."""

    def __init__(self) -> None:
        os.set_inheritable(DESCRIPTOR, False)
        self._socket = socket.socket(fileno=DESCRIPTOR)
        self._readable = select.poll()
        self._readable.register(self._socket, select.POLLIN)
        self._mailbox = Mailbox.inherited()
        super().__init__(self._socket.recv_into, self._deliver)

    def _deliver(self, message: bytes) -> None:
        if not (self._mailbox and self._mailbox.post(message)):
            self._socket.sendall(message)

    def receive(self) -> Message:
        mailbox, deadline = self._mailbox, time.perf_counter() + SPIN_SECONDS
        if mailbox:
            mailbox.open()
        while (
            not ((mailbox and mailbox.awaits()) or self._readable.poll(0)) and time.perf_counter() < deadline
        ):
            os.sched_yield()
        if (letter := mailbox.close() if mailbox else None) is None:
            return super().receive()
        return wire.HEADER.unpack_from(letter)[0], letter[wire.HEADER.size :]

    def _has_hung_up(self) -> bool:
        """By a look at the next byte, since the poll of macOS can miss a hang-up."""
        try:
            return not self._socket.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        except OSError as error:
            return not isinstance(error, BlockingIOError)


class Pipes(Channel):
    """Standard input and output, on any system. A thread reads, so that an INTERRUPT is heard at work."""

    def __init__(self) -> None:
        source, self._sink = open(os.dup(0), "rb", buffering=0), open(os.dup(1), "wb")  # noqa: SIM115
        # No library may print into the line. On Windows, one that only looked at it would wait on our read.
        with open(os.devnull, "r+b") as nothing:
            for standard in (0, 1):
                os.dup2(nothing.fileno(), standard)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):  # It may lead a session already.
                os.setpgid(0, 0)  # so that the terminal's Ctrl-C reaches only the host
        super().__init__(source.readinto, self._flushed)
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def receive(self) -> Message:
        return self._messages.get()

    def _flushed(self, message: bytes) -> None:
        self._sink.write(message)
        self._sink.flush()

    def _listen(self) -> None:
        try:
            while True:
                self._pass_on(super().receive())
        except (SystemExit, MemoryError):
            traceback.print_exc(0)
        finally:
            os._exit(1)

    def _pass_on(self, message: Message) -> None:
        if message[0] == wire.INTERRUPT:
            _thread.interrupt_main()
        else:
            self._messages.put(message)
