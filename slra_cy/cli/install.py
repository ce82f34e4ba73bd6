"""`slra-cy install`: set up Octave, MATLAB or R to use this engine."""

import sys
from pathlib import Path

import click


@click.command()
@click.argument("host", type=click.Choice(["octave", "matlab", "r"], case_sensitive=False))
@click.option(
    "--prefix",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to fill with the functions, or for R the library.",
)
@click.option(
    "--no-compile", is_flag=True, help="Do not build the C gateway, which makes small calls faster."
)
def install(host: str, prefix: Path | None, no_compile: bool) -> None:
    """Install the functions of the SLRA package for a host.

    They run on the Python that runs this command, and need no compiler.
    """
    from slra_cy import mex_shim, r_shim
    from slra_cy.compat.bridge.build import HostError
    from slra_cy.mex_shim.layout import path_commands

    try:
        if host == "r":
            folder = r_shim.install(prefix, compiled=not no_compile)
        else:
            folder = mex_shim.install(host, prefix, compiled=not no_compile)
    except (HostError, OSError) as error:
        raise click.ClickException(str(error)) from error

    if obstacle := (r_shim if host == "r" else mex_shim).installer.obstacle(folder):
        click.echo("Using the gateway with no compiled code: the same results, and a few ms more for a call.")
        click.echo(f"The C gateway was not built: {obstacle}\n")
    if host == "r":
        quoted = str(folder).replace("\\", "\\\\").replace('"', '\\"')
        click.echo(f"Installed Rslra and rstls in {folder}. In R:\n")
        if prefix:
            click.echo(f'    .libPaths(c("{quoted}", .libPaths()))')
        if sys.platform == "win32" and not r_shim.installer.has_processx():
            click.echo('    install.packages("processx")  # once: Rslra needs it on Windows')
        click.echo("    library(Rslra)")
        if not r_shim.installer.has_vignette(folder):
            click.echo("\nThe vignette was left out: it needs the R packages knitr and markdown.", err=True)
    else:
        startup = "~/.octaverc" if host == "octave" else "startup.m"
        click.echo(f"Installed in {folder}. Add it to the path, for instance in {startup}:\n")
        click.echo(f"    {path_commands(host, folder)}")
