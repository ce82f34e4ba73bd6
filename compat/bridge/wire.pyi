import struct
from collections.abc import Callable
from typing import Any

CALL: int
REPLY: int
ABANDON: int
RESULT: int
ERROR: int
CONSOLE: int
WARNING: int
CALLBACK: int
INTERRUPT: int
NOTHING: int
REAL: int
COMPLEX: int
LOGICAL: int
TEXT: int
LIST: int
STRUCT: int
FUNCTION: int
OPAQUE: int
SPARSE: int
MAX_BYTES: int
DENSE_UP_TO: int
HEADER: struct.Struct

class WireError(ValueError): ...

def opaque(host_class: str) -> object: ...
def encode(kind: int, value: Any) -> bytes: ...
def decode(body: bytes | bytearray, function: Callable[[int], Any]) -> Any: ...
