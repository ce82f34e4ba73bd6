"""The exceptions and warnings of the package."""

import sys
import warnings


class InputError(ValueError):
    """An argument that cannot be used. It is a `ValueError`, whose message starts with the argument's name.

    Attributes
    ----------
    argument : str
        The argument's name.
    cause : str
        What is wrong with it.

    Examples
    --------
    >>> from slra_cy import Hankel, InputError, solve
    >>> try:
    ...     solve([1, 2], Hankel(rows=3), rank=1)
    ... except InputError as error:
    ...     print(error.argument, "-", error.cause)
    p - has 2 elements, but 3 rows need at least 3
    """

    def __init__(self, argument: str, cause: str) -> None:
        super().__init__(argument, cause)
        self.argument = argument
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.argument}: {self.cause}"


class InputTypeError(InputError, TypeError):
    """An argument of the wrong kind, such as text for numbers. It is an `InputError` and a `TypeError`.

    Examples
    --------
    >>> from slra_cy import InputTypeError, fit_exponentials
    >>> try:
    ...     fit_exponentials("signal.csv")
    ... except InputTypeError as error:
    ...     print(error.argument)
    y
    """


class NumericalError(InputError, ArithmeticError):
    """The arguments are valid, but the computation failed on them.

    It is an `InputError`, whose `argument` is the one to change, and an `ArithmeticError`.

    Examples
    --------
    >>> from slra_cy import NumericalError, fit_exponentials
    >>> try:
    ...     fit_exponentials([1, 10, 100, 1000], rank=1).forecast(400)  # beyond the largest double
    ... except NumericalError as error:
    ...     print(error.argument)
    steps
    """


class ConvergenceWarning(UserWarning):
    """A result is returned, but has not converged. Its `status` says why.

    Examples
    --------
    To treat such a result as an error:

    >>> import warnings
    >>> from slra_cy import ConvergenceWarning, Hankel, solve
    >>> with warnings.catch_warnings(action="error", category=ConvergenceWarning):
    ...     solve([1, 2, 0, -1, 3, 1, -2, 0], Hankel(rows=3), rank=2, max_iterations=1)
    Traceback (most recent call last):
        ...
    slra_cy.errors.ConvergenceWarning: not converged: the iteration limit was reached
    """


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the caller's own code, however deep in the package this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, level)
