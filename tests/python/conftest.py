import signal

import pytest


@pytest.fixture(autouse=True)
def _ctrl_c_raises():
    """A shell starts a background job with the signal ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
