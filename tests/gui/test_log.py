import platform
import re
import subprocess
import sys
import time

import PySide6
import pytest
from PySide6.QtCore import QUrl, qWarning
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QMessageBox

import gravstudio
from gravstudio.core.errors import DataError
from gravstudio.gui import crash
from gravstudio.gui.jobs import Job
from gravstudio.gui.log import LogDialog, keeping_a_log
from tests.gui.driver import pause, wait_until
from tests.references import survey


@pytest.fixture
def log_file(tmp_path):
    return tmp_path / "home" / "gravstudio" / "gravstudio.log"


@pytest.fixture
def logged(app, log_file):
    """Keeps a log while the test runs, and gives its messages of one level."""

    def messages(level):
        return re.findall(rf"^\S+ \S+ {level} [\w.]+: (.*)", log_file.read_text("utf-8"), re.M)

    with keeping_a_log():
        yield messages


def finish(app, label, work, **kind):
    app.workspace.jobs.submit("test", Job(label, work, lambda _: None, lambda _: None, **kind))
    wait_until(lambda: not app.workspace.jobs.busy)


def shown_log(app):
    app.menu("Help", "Show the log")
    pause()
    return app.window.findChild(LogDialog)


def test_the_program_logs_its_start_a_fault_in_a_slot_and_its_end(qapp, log_file, pytestconfig):
    code = """
from PySide6.QtCore import QTimer
from gravstudio.cli import main
from gravstudio.gui.app import application
app = application()
QTimer.singleShot(0, lambda: 1 / 0)
QTimer.singleShot(0, app.exit)
main([])
"""
    subprocess.run([sys.executable, "-c", code], cwd=pytestconfig.rootpath, check=True, timeout=120)
    text = log_file.read_text("utf-8")
    start = text.splitlines()[0]
    assert f"gravstudio {gravstudio.__version__}" in start
    assert f"Python {platform.python_version()}" in start
    assert f"Qt {PySide6.__version__}" in start
    assert "3D" in start
    assert "Traceback" in text
    assert "ZeroDivisionError" in text
    assert text.endswith("Closed\n")


def test_files_are_logged_as_they_are_opened_exported_and_saved(app, logged, tmp_path, monkeypatch):
    def first_kind(title, name, kinds):
        return tmp_path / f"out{next(iter(kinds))}"

    monkeypatch.setattr(app.window.files, "ask_where", first_kind)
    gravstudio.write(tmp_path / "in.nc", survey("round-bodies"))
    app.open(tmp_path / "in.nc")
    app.menu("File", "Export data", "Survey")
    app.settle()
    app.menu("File", "Save project")
    app.settle()
    app.window.files.open([tmp_path / "out.gravproj"])
    app.settle()
    assert [each for each in logged("INFO") if str(tmp_path) in each] == [
        f"Opened {tmp_path / 'in.nc'}",
        f"Exported {tmp_path / 'out.nc'}",
        f"Saved the project {tmp_path / 'out.gravproj'}",
        f"Opened the project {tmp_path / 'out.gravproj'}",
    ]


def test_a_job_is_logged_with_its_duration_but_a_redraw_is_not(app, logged):
    finish(app, "Redrawing", lambda _: None, live=True)
    start = time.monotonic()
    finish(app, "Sleeping", lambda _: time.sleep(0.1))
    waited = time.monotonic() - start
    _, line = logged("INFO")
    seconds = float(re.fullmatch(r"Sleeping: done in (\S+) s", line)[1])
    assert 0.1 <= seconds <= waited + 0.01


def test_refusals_are_warnings_wherever_they_are_shown(app, logged):
    def refusing(progress):
        raise DataError("There are too few stations.")

    app.menu("File", "Export figure")
    finish(app, "Gridding", refusing)
    app.show("survey", example="round-bodies")
    app.set(height=-5)
    in_a_box, by_a_job, in_a_form = logged("WARNING")
    assert "nothing on this page" in in_a_box
    assert re.fullmatch("Gridding: refused .* There are too few stations.", by_a_job)
    assert "not -5 m" in in_a_form


def test_qt_warnings_from_any_thread_are_logged_and_still_printed(app, logged, capsys):
    finish(app, "Complaining", lambda _: qWarning("100% odd"))
    assert logged("WARNING") == ["Qt says: 100% odd"]
    assert "100% odd" in capsys.readouterr().err


def test_the_crash_dialog_leads_to_the_log(app, logged):
    crash.report(ZeroDivisionError("planted"), app.window)
    box = app.window.findChild(QMessageBox, "crash")
    next(each for each in box.buttons() if each.text() == "Show the log").click()
    pause()
    dialog = app.window.findChild(LogDialog)
    assert dialog.isVisible()
    assert "ZeroDivisionError: planted" in dialog.text.toPlainText()


def test_help_shows_the_last_whole_lines_and_copies_them(app, log_file):
    lines = [f"<b>line</b> {number} µGal" for number in range(20_000)]
    log_file.parent.mkdir(parents=True)
    log_file.write_text("\n".join(lines), "utf-8")
    dialog = shown_log(app)
    shown = dialog.text.toPlainText().splitlines()
    assert 1000 < len(shown) < len(lines)
    assert shown == lines[-len(shown) :]
    assert dialog.text.viewport().rect().contains(dialog.text.cursorRect().center())
    assert str(log_file) in dialog.place.text()
    dialog.copy.click()
    assert QApplication.clipboard().text().splitlines() == shown


def test_the_folder_is_opened_or_the_lack_of_a_file_manager_is_told(
    app, logged, log_file, monkeypatch
):
    asked = []

    def no_file_manager(url):
        asked.append(url)
        return False

    monkeypatch.setattr(QDesktopServices, "openUrl", no_file_manager)
    dialog = shown_log(app)
    assert not dialog.problem.isVisible()
    dialog.browse.click()
    assert asked == [QUrl.fromLocalFile(log_file.parent)]
    assert "No file manager" in dialog.problem.text()


def test_a_folder_that_cannot_be_made_stops_nothing(app, tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "a file"))
    with keeping_a_log():
        assert app.show("survey", example="round-bodies").charts
        dialog = shown_log(app)
    assert "There is no log" in dialog.problem.text()
    assert not dialog.copy.isEnabled()
    assert not dialog.browse.isEnabled()


def test_a_screenshot_writes_no_log(qapp, run, tmp_path, log_file):
    code, _, _ = run("screenshot", "--example", "round-bodies", "-o", tmp_path / "a.png")
    assert not code
    assert not log_file.exists()
