"""The files of an installed folder.

A helper has a common name, which a user's own function may have too, and the user's must win. So its file
goes to private/, and a file that forwards to it goes to helpers/, which keeps itself last on the path.
"""

import re
from pathlib import Path

FUNCTIONS = Path(__file__).parent / "functions"
_SUPPORT = Path(__file__).parent / "last_on_path"
_CHANNELS = Path(__file__).parent / "channels"

# Add a name of FUNCTIONS here, and it gives way to any other function of that name.
HELPERS = frozenset(
    {"blkhank", "lra", "mult_mat", "multmat", "s2s", "s_old2s", "h2ss", "vec", "R2th", "tls", "m2c"}
    | {"misfit_ext", "g_ini", "gini_full_3", "h_ini_mp", "lsdivmult", "identify"}
)
_BUILT_INTO_OCTAVE = {"vec"}

_FORWARDER = """function varargout = {name}(varargin)
{help}[varargout{{1:nargout}}] = give_way('{name}', varargin{{:}});
end
"""
# Octave runs these as a folder joins or leaves the path. MATLAB does not, and needs `path_commands`.
_HOOKS = {
    "PKG_ADD": "addpath(fullfile(fileparts(mfilename('fullpath')), 'helpers'), '-end');\n",
    "PKG_DEL": (
        "cellfun(@rmpath, intersect(strsplit(path(), pathsep()), "
        "{fullfile(fileparts(mfilename('fullpath')), 'helpers')}));\n"
    ),
}


def files(host: str) -> dict[Path, str]:
    """The text of each file but the C gateway and the settings, by its place in the folder."""
    found = {path.relative_to(FUNCTIONS): path.read_text("utf-8") for path in sorted(FUNCTIONS.rglob("*.m"))}
    for name in sorted(HELPERS):
        file = Path(f"{name}.m")
        found["private" / file] = text = found.pop(file)
        if host != "octave" or name not in _BUILT_INTO_OCTAVE:
            help_text = re.findall(r"(?:^%.*\n)+", text, re.MULTILINE)[0]
            found["helpers" / file] = _FORWARDER.format(name=name, help=help_text)
    for place in map(Path, ("slra_helper.m", "helpers/private/give_way.m")):
        found[place] = (_SUPPORT / place.name).read_text("utf-8")
    found[Path("private/channel.m")] = (_CHANNELS / host / "channel.m").read_text("utf-8")
    return found | {Path(name): text for name, text in _HOOKS.items() if host == "octave"}


def write(texts: dict[Path, str], folder: Path) -> None:
    """Put such files in a folder."""
    for place, text in texts.items():
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        (folder / place).write_text(text, "utf-8", newline="\n")


def quoted(path: Path) -> str:
    """A path as a string of the hosts' language."""
    return "'" + str(path).replace("'", "''") + "'"


def path_commands(host: str, folder: Path) -> str:
    """The line that puts an installed folder on the host's path."""
    line = f"addpath({quoted(folder)})"
    return line if host == "octave" else f"{line}; addpath({quoted(folder / 'helpers')}, '-end')"
