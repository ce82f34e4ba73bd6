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
    """Read a fit or a model from the file that its `save` method wrote.

    The file is in MATLAB's format, and holds no pickle.

    Parameters
    ----------
    path : str or path-like
        The file's name.

    Returns
    -------
    ExponentialFit or Model
        What was saved.

    Raises
    ------
    InputError
        If the file was not written by `save`, is damaged, or is from a later version of slra-cy.
    OSError
        If the file cannot be opened.

    See Also
    --------
    ExponentialFit.save, Model.save

    Examples
    --------
    >>> import slra_cy
    >>> slra_cy.fit_exponentials([1, 2, 4, 8, 16], rank=1).save("growth.mat")
    >>> print(slra_cy.load("growth.mat").forecast(2).mean.round(4))
    [32. 64.]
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
