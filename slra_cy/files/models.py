"""The model in a file that a command or `Model.save` has written."""

import io
import zipfile
import zlib
from dataclasses import replace
from typing import IO, NamedTuple

import numpy as np

from ..applications import loading
from ..applications.identification import Model
from ..applications.identification.simulation import OperatingPoint
from ..checks import Array
from ..errors import InputError
from ..labels.units import SAMPLE
from ..models import storage
from .table import require_bytes
from .write import SAVED_KEY


class SavedModel(NamedTuple):
    """A model for the data as they were measured, and the unit of its `dt`."""

    model: Model
    unit: str


def read_model(file: IO[bytes], name: str, title: str) -> SavedModel:
    """Messages call the argument `name`, and the file `title`."""
    data, refusal = (
        file.read(4),
        (
            f"{title} holds no saved model, or has been changed since. "
            "One is written by slra-cy system --output model.mat, and by Python's Model.save"
        ),
    )
    try:
        if data == b"PK\x03\x04":
            with zipfile.ZipFile(io.BytesIO(data + file.read())) as archive:
                require_bytes(archive.getinfo(f"{SAVED_KEY}.npy").file_size)
                data, file = b"", io.BytesIO(np.load(archive.open(f"{SAVED_KEY}.npy")).tobytes())
    except (KeyError, ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(name, refusal) from None
    if not storage.is_ours(data := data + file.read(storage.TEXT - len(data))):
        raise InputError(name, refusal)
    saved = storage.decoded(io.BytesIO(data + file.read()), name, title)
    if not isinstance(model := loading.restored(saved, name), Model):
        raise InputError(name, f"{title} holds a fit of exponentials, and no model of a system")
    if "means" in saved.facts:
        model = _about(model, np.array(saved.facts["means"]))
    return SavedModel(model, saved.facts.get("time_unit", SAMPLE if model.dt == 1 else ""))


def _about(model: Model, means: Array) -> Model:
    """For the data from which these means were removed."""
    assert model._data is not None
    u, y = np.split(means, [model.inputs])
    data = model._data._replace(u=model._data.u + u, y=model._data.y + y)
    trajectory = [part + means for part in model.trajectory]
    return replace(model, operating_point=OperatingPoint(u, y), trajectory=trajectory, _data=data)
