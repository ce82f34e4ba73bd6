"""The group of commands, and the one place where a failure becomes a line of text and an exit status."""

import errno
import os
import warnings
from typing import Any

import click

from .. import __version__
from ..errors import ConvergenceWarning, InputError
from ..files.table import FileError
from .approximate import approximate
from .compare import compare
from .doctor import doctor
from .gcd import gcd
from .ident import ident
from .install import install
from .report import as_typed, warn
from .simulate import simulate
from .system import system

INTERRUPTED = 130
_ARGUMENTS = {"rows": "--rank", "lag": "--lag", "holdout": "--lag", "steps": "--forecast", "u": "the inputs"}
_ARGUMENTS |= dict.fromkeys("pwy", "the data")


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: warn(as_typed(str(message)))
                warnings.simplefilter("ignore", ConvergenceWarning)  # the report says so, and last
                return super().invoke(ctx)
        except click.UsageError as error:
            hint = f" See '{error.ctx.command_path} --help'." if error.ctx else ""
            raise click.UsageError(
                " ".join(error.format_message().split()).rstrip(".") + "." + hint
            ) from None
        except InputError as error:
            raise click.ClickException(self._as_typed(ctx, error)) from None
        except (FileError, ImportError) as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            if os.name == "nt" and error.errno == errno.EINVAL and not error.filename:
                raise BrokenPipeError(errno.EPIPE, error.strerror) from None  # as Windows reports one
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            raise click.ClickException(cause) from None
        except MemoryError:
            raise click.ClickException("out of memory; use fewer samples, columns or rows") from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)

    def _as_typed(self, ctx: click.Context, error: InputError) -> str:
        """With the names by which the user of the command knows the arguments."""
        command = self.commands[ctx.invoked_subcommand or ""]
        options = {param.name: param.opts[-1] for param in command.params if isinstance(param, click.Option)}
        name = (_ARGUMENTS | options).get(error.argument, error.argument)
        return f"{name}: {error.cause if name == 'MODEL' else as_typed(error.cause, command)}"


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__)
def group() -> None:
    """Structured low-rank approximation of data in files.

    The exit status is 0 on success, 1 for a fault in a file or a problem, 2 for a mistake on the
    command line, and 3 if a result is given but has not converged.
    """


for _command in (approximate, system, simulate, ident, gcd, doctor, install, compare):
    group.add_command(_command)
