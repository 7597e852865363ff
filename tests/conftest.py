import gc
import json
import os
import sys
from pathlib import Path

# Small matrices gain nothing from threads, which only fight the other test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without bytecode, each command that a test starts would compile the whole project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest
from click.testing import CliRunner
from hypothesis import settings

from daq.cli.main import tieline as tieline_group

sys.dont_write_bytecode = False
gc.set_threshold(20_000)  # at the usual 700, the collector keeps walking through every imported library

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slow tests come first, so that no worker is left alone with them at the end."""
    items.sort(key=lambda item: "browser" not in item.fixturenames)


@pytest.fixture(scope="session")
def examples():
    """The papers' tables and constants, as the package ships them."""
    return ROOT / "analysis" / "examples"


@pytest.fixture(scope="session")
def reference():
    """Outside data that may not be copied into the project."""
    folder = ROOT.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the outside reference data (../shared/reference) are not here")
    return folder


@pytest.fixture(scope="session")
def tieline():
    """Runs the command in this process and checks its exit code."""

    def run(*arguments, code=0):
        result = CliRunner().invoke(tieline_group, [str(a) for a in arguments], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture(scope="session")
def tieline_json(tieline):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return lambda *arguments: json.loads(tieline(*arguments, "--json").stdout, parse_constant=refuse)
