import os

import pytest

from rimecast.workflows.workspace import Workspace


@pytest.fixture(scope="session", autouse=True)
def _never_the_real_home(tmp_path_factory):
    """Covers fixtures that outlive a test, and the processes they start."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RIMECAST_HOME", str(tmp_path_factory.mktemp("session-home")))
        patch.setenv("RIMECAST_DEMOS", os.environ.get("RIMECAST_DEMOS", "0"))
        yield


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty home, which commands and pages also find through the environment."""
    monkeypatch.setenv("RIMECAST_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def workspace(home):
    with Workspace.open(home) as opened:
        yield opened
