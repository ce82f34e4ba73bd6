"""Install each form of the distribution in a new environment, and run it outside the checkout.

python -m tests.distributions
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.test_docs import ROOT, script_of


def run(*command, cwd=None):
    subprocess.run([str(part) for part in command], cwd=cwd, check=True)


def try_out(name, folder, *requirements):
    print(f"== {name}", flush=True)
    scripts = folder / name / "bin"
    run(sys.executable, "-m", "venv", scripts.parent)
    run(scripts / "pip", "install", "--quiet", "matplotlib", "pandas", *requirements)
    run(scripts / "python", "-c", "import numpy, scipy; print(numpy.__version__, scipy.__version__)")
    run(scripts / "slra-cy", "approximate", "examples/sunspots.csv", "--rank", "3", cwd=folder)
    run(scripts / "python", "readme.py", cwd=folder)
    for host, language, command in [("octave", "matlab", "octave-cli"), ("r", "r", "Rscript")]:
        if shutil.which(command):
            prefix = folder / name / host
            run(scripts / "slra-cy", "install", host, "--prefix", prefix, cwd=folder)
            setup = f".libPaths('{prefix}')" if host == "r" else f"addpath('{prefix}');"
            script = folder / f"{name}_readme.{language[0]}"
            script.write_text(f"{setup}\n{script_of(ROOT / 'README.md', language)}\n", "utf-8")
            run(command, script, cwd=folder)


def main():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    oldest = [item.replace(">=", "==") for item in declared if item.startswith(("numpy", "scipy"))]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
        wheel, sdist = next(folder.glob("*.whl")), next(folder.glob("*.tar.gz"))
        if sys.platform == "linux":
            run(sys.executable, "-m", "auditwheel", "show", wheel)
        shutil.copytree(ROOT / "examples", folder / "examples")
        (folder / "readme.py").write_text(script_of(ROOT / "README.md"), "utf-8")
        try_out("newest", folder, wheel)
        try_out("oldest", folder, wheel, *oldest)
        try_out("sdist", folder, sdist)
        try_out("git", folder, f"git+{ROOT.as_uri()}")


if __name__ == "__main__":
    main()
