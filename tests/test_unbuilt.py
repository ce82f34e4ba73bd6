import shutil
import subprocess
import sys
from pathlib import Path

import slra_cy


def test_the_sources_of_a_clone_say_that_they_are_not_compiled(tmp_path):
    (tmp_path / "slra_cy" / "structures").mkdir(parents=True)
    (tmp_path / "setup.py").touch()
    for name in "__init__.py", "_built.py":
        shutil.copy(Path(slra_cy.__file__).with_name(name), tmp_path / "slra_cy")
    done = subprocess.run(
        [sys.executable, "-c", "import slra_cy"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "not compiled" in done.stderr and "pip install -e ." in done.stderr
