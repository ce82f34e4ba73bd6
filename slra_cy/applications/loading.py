"""Any saved model, from its file."""

from typing import Any

from ..errors import InputError
from ..models import storage
from .exponentials import ExponentialFit, saving


def load(path: Any) -> ExponentialFit:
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
    if saved.kind != saving.KIND:
        raise InputError("path", f"{path} holds a {saved.kind}, which this slra-cy does not know; upgrade it")
    return saving.restored(saved)
