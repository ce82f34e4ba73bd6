"""The process in which a host's calls run. client/client.c starts it, with a socket as descriptor 3.

Each CALL gets exactly one RESULT or ERROR. Before it may come CONSOLE, WARNING and CALLBACK messages.
The host answers a CALLBACK with a REPLY or with ABANDON, and may first make calls of its own. At any
other time it abandons a call by repeating SIGINT until the ERROR comes.
"""

import io
import os
import select
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

from slra_cy.errors import InputError

from . import table, wire

DESCRIPTOR = 3
SPIN_SECONDS = 3e-4  # A script's next call mostly comes sooner than a sleeping process could be woken.


def describe(error: BaseException) -> dict[str, str]:
    """The identifier and the message of the host's error."""
    if isinstance(error, KeyboardInterrupt):
        kind, message = "interrupted", "interrupted"
    elif isinstance(error, MemoryError):
        kind, message = "memory", f"out of memory. {error}".strip()
    elif isinstance(error, wire.WireError):
        kind, message = "wire", str(error)
    elif isinstance(error, InputError) or (isinstance(error, TypeError) and "positional arg" in str(error)):
        kind, message = "input", str(error)
    else:
        kind, message = "engine", f"{error} ({type(error).__name__})"
    return {"identifier": f"slra:{kind}", "message": message}


class Console(io.TextIOBase):
    """Standard output, passed on a line at a time."""

    def __init__(self, send: Callable[[str], None]) -> None:
        self.send = send
        self.pending = ""

    def write(self, text: str) -> int:
        self.pending += text
        if "\n" in text:
            self.flush()
        return len(text)

    def flush(self) -> None:
        text, self.pending = self.pending, ""
        if text:
            self.send(text)


class Worker:
    """One end of the conversation with one host."""

    def __init__(self, channel: socket.socket) -> None:
        self.channel = channel
        self.readable = select.poll()
        self.readable.register(channel, select.POLLIN)
        self.sending = threading.Lock()
        self.console = Console(lambda text: self.send(wire.encode(wire.CONSOLE, text)))
        self.computing = False

    def interrupt(self, *_: Any) -> None:
        """Stop the computation, but never in the middle of a message."""
        if self.computing and not self.sending.locked():
            self.computing = False
            raise KeyboardInterrupt

    def warn(self, message: Warning | str, *_: Any, **__: Any) -> None:
        self.send(wire.encode(wire.WARNING, str(message)))

    def send(self, message: bytes) -> None:
        with self.sending:
            try:
                self.channel.sendall(message)
            except OSError:
                leave()

    def read(self, length: int) -> bytearray:
        data, done = bytearray(length), 0
        while done < length:
            try:
                done += self.channel.recv_into(memoryview(data)[done:] if done else data) or leave()
            except OSError:
                leave()
        return data

    def receive(self) -> tuple[int, bytearray]:
        deadline = time.perf_counter() + SPIN_SECONDS
        while not self.readable.poll(0) and time.perf_counter() < deadline:
            os.sched_yield()
        kind, length = wire.HEADER.unpack(self.read(wire.HEADER.size))
        if length > wire.MAX_BYTES or kind not in (wire.CALL, wire.REPLY, wire.ABANDON):
            sys.exit("slra-cy: the host's message is not in the wire format; run `slra-cy install` again")
        return kind, self.read(length)

    def serve(self) -> tuple[int, bytearray]:
        """Answer calls, and return the first message that is not one."""
        while True:
            kind, body = self.receive()
            if kind != wire.CALL:
                return kind, body
            answer = self.answer(body)
            self.console.flush()
            self.send(answer)
            del body, answer  # An idle worker holds no data.

    def answer(self, body: bytearray) -> bytes:
        try:
            try:
                self.computing = True
                name, arguments = wire.decode(body, self.host_function)
                return wire.encode(wire.RESULT, table.call(name, arguments))
            finally:
                self.computing = False
        except (Exception, KeyboardInterrupt) as error:
            return wire.encode(wire.ERROR, describe(error))

    def host_function(self, number: int) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            request = wire.encode(wire.CALLBACK, {"number": number, "inputs": arguments})
            self.computing = False
            self.send(request)
            kind, body = self.serve()
            if kind == wire.ABANDON:
                raise KeyboardInterrupt
            self.computing = True
            return wire.decode(body, lambda _: wire.opaque("function"))

        return call


def leave() -> NoReturn:
    """The host has gone, and nothing here is worth saving."""
    os._exit(0)


def end_with_host(host: int) -> None:
    """Leave even in the middle of a solve, and even if a fork of the host still holds the socket."""
    hangup = select.poll()
    hangup.register(DESCRIPTOR, 0)
    while not hangup.poll(500) and os.getppid() == host:
        pass
    leave()


def main() -> None:
    os.set_inheritable(DESCRIPTOR, False)
    worker = Worker(socket.socket(fileno=DESCRIPTOR))
    threading.Thread(target=end_with_host, args=[os.getppid()], daemon=True).start()
    sys.stdout = worker.console
    warnings.showwarning = worker.warn
    for category in (UserWarning, RuntimeWarning):
        warnings.simplefilter("always", category)
    signal.signal(signal.SIGINT, worker.interrupt)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # The client blocked it for the start.
    worker.serve()
