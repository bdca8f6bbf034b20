import os
import tempfile

import pytest

import service  # noqa: F401  (it keeps the linear algebra to one thread)

# Before any test builds the app: none may touch the user's own uploads, jobs or Redis.
_state = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
for name in [name for name in os.environ if name.startswith("FRACEPI_") or name == "REDIS_URL"]:
    del os.environ[name]
os.environ["FRACEPI_STATE_DIR"] = _state.name


@pytest.fixture(scope="session", autouse=True)
def _remove_state():
    yield
    _state.cleanup()
