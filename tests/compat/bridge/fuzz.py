"""Feed damaged messages to both decoders, the C one under AddressSanitizer, and hold each against the other.

Usage: python -m tests.compat.bridge.fuzz [CASES [SEED]]
"""

import io
import random
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from slra_cy.compat.bridge import wire
from slra_cy.compat.bridge.build import CLIENT

BATCH = 20_000
EDGES = [
    0,
    1,
    2,
    3,
    7,
    8,
    9,
    32,
    33,
    2**29,
    2**29 + 1,
    2**31,
    2**32 - 1,
    2**32,
    2**61,
    2**63,
    2**64 - 8,
    2**64 - 1,
]
HOST_ONLY = [struct.pack("=II", *head) for head in [(wire.FUNCTION, 1), (wire.OPAQUE, 1), (wire.SPARSE, 2)]]


def body(value):
    return wire.encode(wire.RESULT, value)[wire.HEADER.size :]


def sparse_body(shape, rows, columns, entries):
    triplets = [body(np.array(part, float)) for part in (rows, columns, entries)]
    return struct.pack("=IIQQ", wire.SPARSE, 2, *shape) + b"".join(triplets)


def random_value(rng, depth=0):
    kind = rng.randrange(7 if depth < 3 else 5)
    if kind < 3:
        shape = [rng.randrange(4) for _ in range(rng.randrange(4))]
        return (np.arange(np.prod(shape)).reshape(shape) % 3).astype([float, complex, bool][kind])
    if kind < 5:
        return [None, "aΓ" * rng.randrange(7)][kind - 3]
    items = [random_value(rng, depth + 1) for _ in range(rng.randrange(4))]
    return items if kind == 5 else {f"f{i}": item for i, item in enumerate(items)}


def damaged(rng):
    data = bytearray(
        sparse_body((3, 2), [1, 3], [2, 1], [4, 5]) if rng.random() < 0.05 else body(random_value(rng))
    )
    for _ in range(rng.randrange(4)):
        word, choice = 8 * rng.randrange(len(data) // 8 + 1), rng.randrange(7)
        if choice == 0 and data:
            data[rng.randrange(len(data))] = rng.randrange(256)
        elif choice == 1:
            data[word : word + 8] = struct.pack("=Q", rng.choice(EDGES))
        elif choice == 2:
            data[word : word + 8] = struct.pack(
                "=II", rng.randrange(11), rng.choice([0, 1, 2, 3, 32, 33, 2**29])
            )
        elif choice == 3:
            del data[rng.randrange(len(data) + 1) :]
        elif choice == 4:
            del data[word : word + 8]
        elif choice == 5:
            data[word:word] = body(random_value(rng))
        else:
            data[word:word] = struct.pack("=IIQ", wire.LIST, 1, 1) * rng.choice([1, 30, 31, 32, 33, 2000])
    return bytes(data)


def build_probe(folder):
    probe = Path(folder) / "probe"
    flags = [
        "-g",
        "-O1",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
    ]
    sources = [Path(__file__).with_name("wire_probe.c"), CLIENT / "wire.c"]
    subprocess.run(["cc", *flags, f"-I{CLIENT}", *sources, "-o", probe], check=True)
    return probe


def through_c(probe, bodies):
    """Each body as the C side rewrites it: empty if it is refused."""
    framed = b"".join(struct.pack("=Q", len(data)) + data for data in bodies)
    answers = io.BytesIO(subprocess.run([probe], input=framed, stdout=subprocess.PIPE, check=True).stdout)
    return [answers.read(*struct.unpack("=Q", answers.read(8))) for _ in bodies]


def fuzz(cases, seed=0):
    """How many of the messages were sound."""
    rng, sound = random.Random(seed), 0
    with tempfile.TemporaryDirectory() as folder:
        probe = build_probe(folder)
        for start in range(0, cases, BATCH):
            bodies = [damaged(rng) for _ in range(min(BATCH, cases - start))]
            for data, rewritten in zip(bodies, through_c(probe, bodies), strict=True):
                try:
                    value = wire.decode(data, float)
                except wire.WireError:
                    assert not rewritten, f"only Python refuses {data.hex()}"
                    continue
                if rewritten:
                    assert body(wire.decode(rewritten, float)) == body(value), f"they differ on {data.hex()}"
                    sound += 1
                else:
                    assert any(head in data for head in HOST_ONLY), f"only C refuses {data.hex()}"
    return sound


if __name__ == "__main__":
    cases, seed = [*map(int, sys.argv[1:]), *[1_000_000, 0][len(sys.argv) - 1 :]]
    print(f"The decoders agree on {cases} messages, of which {fuzz(cases, seed)} were sound.")
