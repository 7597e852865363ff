from contextlib import ExitStack

import pytest

from tests.daq.stepped import SteppedBench


@pytest.fixture
def bench(tmp_path):
    """Starts a stepped bench from a bench file's contents."""
    with ExitStack() as running:
        yield lambda document, **truth: running.enter_context(SteppedBench(document, tmp_path, **truth))
