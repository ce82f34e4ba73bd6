"""The exceptions and warnings of the package."""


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
