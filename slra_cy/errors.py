"""The exceptions and warnings of the package."""

import sys
import warnings


class InputError(ValueError):
    """An argument that cannot be used.

    Attributes
    ----------
    argument : str
        Its name.
    cause : str
        What is wrong with it.
    """

    def __init__(self, argument: str, cause: str) -> None:
        super().__init__(argument, cause)
        self.argument = argument
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.argument}: {self.cause}"


class InputTypeError(InputError, TypeError):
    """An argument of the wrong kind, such as text for numbers."""


class NumericalError(InputError, ArithmeticError):
    """The arguments are valid, but the computation failed on them. `argument` is the one to change."""


class ConvergenceWarning(UserWarning):
    """A result is returned, but has not converged. Its `status` says why."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the caller's own code, however deep in the package this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, level)
