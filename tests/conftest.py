import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# Stages and flows start `raggededge` and `dvc` by name.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
os.environ["DVC_NO_ANALYTICS"] = "1"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data, which is not part of the project."""
    folder = Path(os.environ.get("RAGGEDEDGE_SHARED", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("the reference data is absent; set RAGGEDEDGE_SHARED to its folder")
    return folder


@pytest.fixture(scope="session")
def sample():
    import raggededge

    return raggededge.sample()


@pytest.fixture(scope="session")
def run():
    """Run a command; it must end with the exit code `expect` and without a traceback."""

    def run(*command, cwd=None, expect=0, env=None):
        done = subprocess.run(
            [str(part) for part in command],
            cwd=cwd,
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
        )
        assert done.returncode == expect, done.stdout + done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
