"""Any saved model, from its file."""

from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..models import storage
from .exponentials import ExponentialFit
from .exponentials import saving as fits
from .identification import Model
from .identification import saving as models

_KINDS: dict[str, Callable[[storage.Saved], ExponentialFit | Model]] = {
    fits.KIND: fits.restored,
    models.KIND: models.restored,
}


def load(path: Any) -> ExponentialFit | Model:
    """Read what `save` wrote. The file holds no pickle.

    Parameters
    ----------
    path : str or path

    Raises
    ------
    InputError
        If the file was not written by `save`, is damaged, or is from a later version of slra-cy.
    """
    saved = storage.read(path)
    if saved.kind not in _KINDS:
        raise InputError("path", f"{path} holds a {saved.kind}, which this slra-cy does not know; upgrade it")
    return _KINDS[saved.kind](saved)
