"""The file in which a model is saved: MATLAB's format, version 5, with a checksum in its header.

The header's text names our version and holds the SHA-256 of all that follows it, so that a damaged file is
refused before anything in it is read. Each array is a variable. The variable `contents` is JSON, with the
kind of model, the arrays' shapes and types, which that format does not keep, and facts that are no arrays.
"""

import contextlib
import hashlib
import io
import json
import os
import re
import secrets
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..checks import Array
from ..errors import InputError, InputTypeError

VERSION = 1
TEXT = 116  # bytes at the start of a MAT file that are free for any text
_HEADER = re.compile(rb"MATLAB 5\.0 MAT-file, slra-cy ([1-9]\d*), sha256 ([0-9a-f]{64}) *")


class Saved(NamedTuple):
    """What a file holds. `facts` is anything that JSON takes."""

    kind: str
    arrays: Mapping[str, Array]
    facts: dict[str, Any]


def encoded(saved: Saved, more: bytes = b"") -> bytes:
    """The whole file, with any `more` variables in MAT's form, which `decoded` passes over."""
    from scipy.io import savemat

    buffer = io.BytesIO()
    layout = {name: [array.shape, array.dtype.name] for name, array in saved.arrays.items()}
    contents = json.dumps({"kind": saved.kind, "arrays": layout, "facts": saved.facts})
    savemat(
        buffer, {**saved.arrays, "format_version": float(VERSION), "contents": contents}, oned_as="column"
    )
    buffer.write(more)
    body = buffer.getbuffer()[TEXT:]
    header = f"MATLAB 5.0 MAT-file, slra-cy {VERSION}, sha256 {hashlib.sha256(body).hexdigest()}"
    return header.ljust(TEXT).encode() + body


def is_ours(text: bytes) -> bool:
    """Whether a file's first `TEXT` bytes are our header."""
    return bool(_HEADER.fullmatch(text))


def decoded(file: IO[bytes], name: str, title: str) -> Saved:
    """Refuses what is not ours, is damaged, or is of a later version, as the argument `name`."""
    from scipy.io import loadmat

    header = _HEADER.fullmatch(text := file.read(TEXT))
    if header is None:
        raise InputError(name, f"{title} was not written by `save`, or has been changed since")
    if int(header[1]) > VERSION:
        raise InputError(
            name,
            f"{title} has format version {int(header[1])}, but slra-cy reads up to {VERSION}: upgrade it",
        )
    if hashlib.sha256(body := file.read()).hexdigest().encode() != header[2]:
        raise InputError(name, f"{title} is damaged or cut short: its checksum does not match")
    variables = loadmat(io.BytesIO(text + body))
    contents = json.loads(variables["contents"][0])
    arrays = {
        key: variables[key].astype(kind).reshape(shape) for key, (shape, kind) in contents["arrays"].items()
    }
    return Saved(contents["kind"], arrays, contents["facts"])


def write(path: Any, saved: Saved) -> None:
    """An existing file is replaced only by a whole new one."""
    with replacing(_checked(path)) as file:
        file.write(encoded(saved))


def read(path: Any) -> Saved:
    with _checked(path).open("rb") as file:
        return decoded(file, "path", str(path))


def _checked(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError("path", f"must be the name of a file, not {type(path).__name__}")
    return Path(path)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A new file that takes the place of `path` only once it is complete and on the disk."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".slra-cy-{secrets.token_hex(8)}.part")
    try:
        with open(partial, "xb") as file:
            if os.name == "posix":  # on Windows this could only make a part that cannot be removed
                with contextlib.suppress(FileNotFoundError):
                    os.chmod(partial, target.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    except OSError as error:
        is_held = os.name == "nt" and isinstance(error, PermissionError) and error.filename2
        cause = "it is read-only, or open in another program" if is_held else error.strerror
        raise OSError(error.errno, cause, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
