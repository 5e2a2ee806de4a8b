import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_API"] = "pyside6"
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
os.environ.pop("WAYLAND_DISPLAY", None)  # the windows belong on Xvfb, not on the desktop

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def surveys():
    """The folder of real surveys. They are other people's, so they are not in the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real surveys are not at ../shared/data")
    return folder


@pytest.fixture(autouse=True)
def _private_folders(tmp_path, monkeypatch):
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))


@pytest.fixture
def run(capsys):
    """Run a command in this process; return its exit code, standard output and standard error."""
    from gravstudio.cli import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def peak():
    """A method that is declared for one test."""
    from gravstudio.project.method import METHODS, declare
    from tests.project.peak import PEAK

    yield declare(PEAK)
    del METHODS[PEAK.name]
