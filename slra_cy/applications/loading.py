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
    return restored(storage.read(path), "path")


def stored(result: ExponentialFit | Model) -> storage.Saved:
    """What `save` writes."""
    return models.stored(result) if isinstance(result, Model) else fits.stored(result)


def restored(saved: storage.Saved, name: str) -> ExponentialFit | Model:
    """The inverse, for the argument `name`."""
    if saved.kind not in _KINDS:
        raise InputError(name, f"holds a {saved.kind}, which this slra-cy does not know; upgrade it")
    return _KINDS[saved.kind](saved)
