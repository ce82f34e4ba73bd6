"""`slra-cy install`: set up Octave, MATLAB or R to use this engine."""

from pathlib import Path

import click


@click.command()
@click.argument("host", type=click.Choice(["octave", "matlab", "r"], case_sensitive=False))
@click.option(
    "--prefix",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to fill with the functions, or for R the library.",
)
def install(host: str, prefix: Path | None) -> None:
    """Install the functions of the SLRA package for a host.

    They run on the Python that runs this command.
    """
    from slra_cy import mex_shim, r_shim
    from slra_cy.compat.bridge.build import HostError
    from slra_cy.mex_shim.layout import path_commands

    try:
        folder = r_shim.install(prefix) if host == "r" else mex_shim.install(host, prefix)
    except (HostError, OSError) as error:
        raise click.ClickException(str(error)) from error

    if host == "r":
        quoted = str(folder).replace("\\", "\\\\").replace('"', '\\"')
        click.echo(f"Installed Rslra and rstls in {folder}. In R:\n")
        if prefix:
            click.echo(f'    .libPaths(c("{quoted}", .libPaths()))')
        click.echo("    library(Rslra)")
        if not r_shim.installer.has_vignette(folder):
            click.echo("\nThe vignette was left out: it needs the R packages knitr and markdown.", err=True)
    else:
        startup = "~/.octaverc" if host == "octave" else "startup.m"
        click.echo(f"Installed in {folder}. Add it to the path, for instance in {startup}:\n")
        click.echo(f"    {path_commands(host, folder)}")
