import threading

import pytest

from gravstudio.gui.app import dispose
from tests.gui.driver import Driver


@pytest.fixture
def app(qtbot, tmp_path):
    """The real window, empty. An exception in a slot or a job fails the test, as does a leak."""
    driver = Driver(tmp_path)
    crashes = []
    driver.workspace.jobs.crashed.connect(crashes.append)
    yield driver
    dispose(driver.window)
    if crashes:
        raise crashes[0]
    assert not [each for each in threading.enumerate() if each.name.startswith("gravstudio")]
