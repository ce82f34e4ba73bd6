"""A program that turns a MAT file into an NPZ file, from standard input to standard output.

It runs in a process of its own, since one wrong byte can crash the readers of SciPy and of HDF5. Each array
of numbers is named by its path through structs and cells. The first argument is the most elements to load;
of a file that has more, only the variables that the other arguments name are read. The exit status is 2 if
those are too many, and 3 without h5py.
"""

import io
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

_DEEPEST = 12  # levels of structs and cells; HDF5's references may form a loop


def _classic(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    if type(value) is not np.ndarray or value.dtype.kind in "US":
        return
    if not value.dtype.hasobject:
        yield path, value
        return
    for k, item in enumerate(value.ravel("F"), 1):
        if value.dtype.names is None:
            yield from _classic(f"{path}{{{k}}}", item)
        for name in value.dtype.names or ():
            yield from _classic(f"{path}({k}).{name}" if value.size > 1 else f"{path}.{name}", item[name])


def _hdf5(path: str, node: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Arrays come as datasets, which are not yet loaded. MATLAB stores them transposed."""
    import h5py

    kind = node.attrs.get("MATLAB_class", b"")
    if depth > _DEEPEST or {"MATLAB_empty", "MATLAB_sparse", "MATLAB_object_decode"} & set(node.attrs):
        return
    if isinstance(node, h5py.Group):
        for name in node:
            if isinstance(node.get(name, getlink=True), h5py.HardLink) and not name.startswith("#"):
                yield from _hdf5(f"{path}.{name}" if path else name, node[name], depth + 1)
    elif node.external or node.is_virtual:
        return  # its numbers are in other files
    elif h5py.check_ref_dtype(node.dtype):
        owner, _, field = path.rpartition(".")
        for k, reference in enumerate(node[()].ravel(), 1):
            inner = f"{path}{{{k}}}" if kind == b"cell" else f"{owner}({k}).{field}"
            yield from _hdf5(inner, node.file[reference], depth + 1)
    elif kind != b"char" and (node.dtype.kind in "biufc" or node.dtype.names == ("real", "imag")):
        yield path, node


def _loaded(array: Any) -> Any:
    if isinstance(array, np.ndarray):
        return array
    values = np.asarray(array[()]).T
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _within(most: int, names: list[str], sizes: dict[str, int]) -> dict[str, int]:
    if sum(sizes.values()) > most:
        sizes = {path: size for path, size in sizes.items() if any(name.startswith(path) for name in names)}
        if not 0 < sum(sizes.values()) <= most:
            sys.exit(2)
    return sizes


def main(most: int, names: list[str]) -> None:
    file = io.BytesIO(data := sys.stdin.buffer.read())
    if data.startswith(b"MATLAB 7.3"):
        try:
            import h5py
        except ImportError:
            sys.exit(3)
        found = dict(_hdf5("", h5py.File(file)))
    else:
        from scipy.io import loadmat, whosmat

        sizes = {name: math.prod(shape) for name, shape, _ in whosmat(file)}
        sizes = _within(most, names, sizes)
        variables = loadmat(file, variable_names=list(sizes))
        found = dict(pair for name in sizes for pair in _classic(name, variables.get(name)))
    found = {path: found[path] for path in _within(most, names, {k: v.size for k, v in found.items()})}
    packed = io.BytesIO()
    np.savez(packed, *map(_loaded, found.values()), names=np.array(list(found), str))
    sys.stdout.buffer.write(packed.getbuffer())


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
