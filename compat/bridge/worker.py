"""The process in which a host's calls run.

Each CALL gets exactly one RESULT or ERROR. Before it may come CONSOLE, WARNING and CALLBACK messages.
The host answers a CALLBACK with a REPLY or with ABANDON, and may first make calls of its own. At any
other time it abandons a call by repeating SIGINT, or over pipes INTERRUPT, until the ERROR comes.
"""

import io
import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Any

from slra_cy.blas import ignore_false_alarms
from slra_cy.errors import InputError

from . import table, wire
from .channels import Channel, Message, Pipes, Socket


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

    def __init__(self, channel: Channel) -> None:
        self.channel, self.send = channel, channel.send
        self.console = Console(lambda text: self.send(wire.encode(wire.CONSOLE, text)))
        self.computing = False

    def interrupt(self, *_: Any) -> None:
        """Stop the computation, but never in the middle of a message."""
        if self.computing and not self.channel.sending.locked():
            self.computing = False
            raise KeyboardInterrupt

    def warn(self, message: Warning | str, *_: Any, **__: Any) -> None:
        self.send(wire.encode(wire.WARNING, str(message)))

    def serve(self) -> Message:
        """Answer calls, and return the first message that is not one."""
        while True:
            kind, body = self.channel.receive()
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


def main(pipes: bool = False) -> None:
    """Serve the host until it ends."""
    for name in ("PYTHONHOME", "PYTHONPATH"):  # This Python was told to ignore them; its children are not.
        os.environ.pop(name, None)
    worker = Worker(Pipes() if pipes else Socket())
    sys.stdout = worker.console
    warnings.showwarning = worker.warn
    for category in (UserWarning, RuntimeWarning):
        warnings.simplefilter("always", category)
    ignore_false_alarms()
    signal.signal(signal.SIGINT, worker.interrupt)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # The C client blocked it for the start.
    worker.serve()
