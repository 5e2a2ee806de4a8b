"""Nothing that was typed, run or saved is lost unsaid. Keys are pressed in a focused window."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox

import gravstudio as gs
from gravstudio.gui.jobs import Job, Jobs
from gravstudio.gui.panels.survey.bodies import COLUMNS
from gravstudio.project.document import Dataset, Project
from gravstudio.project.examples import example
from gravstudio.project.methods.imaging import COMPACT
from gravstudio.project.results import Results
from gravstudio.project.store import load_project, save_project
from gravstudio.project.study import Study
from tests.gui.driver import pause, wait_until
from tests.project.peak import RAMP

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def path(app, tmp_path, monkeypatch):
    """The file that every save dialog answers with."""
    monkeypatch.setattr(app.window.files, "ask_where", lambda *_: tmp_path / "a.gravproj")
    return tmp_path / "a.gravproj"


def focus(widget):
    widget.window().activateWindow()
    assert QTest.qWaitForWindowActive(widget.window())
    widget.setFocus()


def press(key, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(QApplication.focusWidget(), key, modifier)


def type_in(box, text):
    focus(box)
    box.selectAll()
    QTest.keyClicks(box, text)


def inversion(app):
    return Study(app.workspace.dataset, app.workspace.results, eager=False).kept(COMPACT)


def test_f5_runs_with_the_value_that_is_being_typed(app):
    app.show("imaging", "Slices", example="bunker")
    app.set(method="compact", coarsen=2)
    type_in(app.form("layers").editors["layers"].text, "3")
    press(Qt.Key.Key_F5)
    app.settle()
    assert inversion(app).current
    assert inversion(app).value.volume.shape[0] == 3


def test_ctrl_s_saves_the_value_that_is_being_typed(app, path):
    app.show("survey", example="round-bodies")
    type_in(app.form("height").editors["height"].text, "2.5")
    press(Qt.Key.Key_S, CONTROL)
    app.settle()
    assert load_project(path)[0].current.scene.height == 2.5


def test_ctrl_s_saves_the_cell_that_is_being_typed_in(app, path):
    app.show("survey", example="round-bodies")
    table = app.panel.table
    focus(table)
    table.edit(table.model().index(0, COLUMNS.index("density")))
    type_in(table.findChild(QLineEdit), "777")
    press(Qt.Key.Key_S, CONTROL)
    app.settle()
    assert load_project(path)[0].current.scene.bodies[0].density == 777


def test_ctrl_s_saves_the_name_that_is_being_typed(app, path):
    app.show("survey", example="round-bodies")
    focus(app.window.datasets)
    press(Qt.Key.Key_F2)
    type_in(app.window.datasets.findChild(QLineEdit), "North field")
    press(Qt.Key.Key_S, CONTROL)
    app.settle()
    assert load_project(path)[0].current.name == "North field"


def test_a_duplicate_and_its_original_both_get_the_value_that_is_being_typed(app):
    app.show("survey", example="round-bodies")
    type_in(app.form("height").editors["height"].text, "2.5")
    press(Qt.Key.Key_D, CONTROL)
    assert [each.scene.height for each in app.workspace.project.datasets] == [2.5, 2.5]


def test_ctrl_z_in_a_box_takes_back_its_typing_and_then_the_last_edit(app):
    app.show("survey", example="round-bodies")
    first = app.get(gs.Scene).height
    box = app.form("height").editors["height"].text
    type_in(box, "2.5")
    press(Qt.Key.Key_Return)
    QTest.keyClicks(box, "9")
    press(Qt.Key.Key_Z, CONTROL)
    assert (box.text(), app.get(gs.Scene).height) == ("2.5", 2.5)
    press(Qt.Key.Key_Z, CONTROL)
    assert (float(box.text()), app.get(gs.Scene).height) == (first, first)
    press(Qt.Key.Key_Y, CONTROL)
    assert app.get(gs.Scene).height == 2.5


def test_undo_brings_back_an_inversion_from_before_several_others(app):
    app.show("imaging", "Slices", example="bunker")
    app.set(method="compact", coarsen=2, layers=3)
    app.press("Run")
    first = inversion(app).value
    changes = [{"lower": -1500}, {"upper": 10}, {"smoothness": 2}, {"compactness": 0.5}]
    for change in changes:
        app.workspace.change(gs.CompactSettings, **change)
        app.press("Run")
    for _ in changes:
        app.workspace.undo()
    assert inversion(app).current
    assert inversion(app).value is first


def test_cancelling_a_second_run_leaves_the_finished_inversion(app):
    app.show("imaging", "Slices", example="bunker")
    app.set(method="compact", coarsen=2, layers=3)
    app.press("Run")
    finished = inversion(app).value
    direct = Qt.ConnectionType.DirectConnection
    app.workspace.kept.connect(lambda: app.workspace.jobs.cancel("imaging run"), direct)
    app.press("Run")
    assert inversion(app).value is finished


def test_enter_opens_the_file_in_the_import_dialog(app, tmp_path):
    gs.write(tmp_path / "a.nc", RAMP)
    dialog = app.open(tmp_path / "a.nc", accept=False)
    type_in(dialog.form.editors["height"].text, "4")
    press(Qt.Key.Key_Return)  # enters the value, and neither opens nor cancels
    wait_until(lambda: not app.workspace.jobs.busy)
    assert app.window.files.dialog is dialog
    press(Qt.Key.Key_Return)
    app.settle()
    assert app.workspace.dataset.source.height == 4


def test_enter_straight_away_opens_the_file_too(app, tmp_path):
    gs.write(tmp_path / "a.nc", RAMP)
    dialog = app.open(tmp_path / "a.nc", accept=False)
    dialog.activateWindow()
    assert QTest.qWaitForWindowActive(dialog)
    press(Qt.Key.Key_Return)
    assert app.workspace.dataset.name == "a"


@pytest.mark.parametrize(
    ("answer", "in_the_file"),
    [("Cancel", "Bunker"), ("Save as…", "Bunker"), ("Overwrite", "Mine")],
)
def test_a_file_that_another_window_has_saved_is_asked_about(
    app, path, monkeypatch, answer, in_the_file
):
    app.workspace.add(Dataset("Mine", RAMP))
    for _ in range(2):  # its own saves are no rivals
        app.menu("File", "Save project")
        app.settle()
        assert app.window.saving.question is None
    save_project(path, Project().added(example("bunker")), Results())
    monkeypatch.setattr(app.window.files, "ask_where", lambda *_: path.with_stem("copy"))

    app.menu("File", "Save project")
    question = app.window.saving.question
    assert "changed by another window" in question.text()
    next(each for each in question.buttons() if each.text().replace("&", "") == answer).click()
    app.settle()
    assert load_project(path)[0].current.name == in_the_file
    assert path.with_stem("copy").exists() == (answer == "Save as…")


def test_an_export_is_refused_the_file_that_a_dataset_came_from(app, tmp_path, monkeypatch):
    gs.write(source := tmp_path / "a.nc", RAMP)
    before = source.read_bytes()
    app.open(source)
    monkeypatch.setattr(app.window.files, "ask_where", lambda *_: source)
    app.menu("File", "Export data", "Tensor")
    app.settle()
    assert "it is the input" in app.window.findChild(QMessageBox).text()
    assert source.read_bytes() == before


def test_a_file_asked_for_twice_is_written_even_if_the_window_closes_at_once(qtbot):
    jobs = Jobs()
    written = []
    asked_again = threading.Event()

    def first(progress):
        asked_again.wait()
        progress(0.5)
        written.append("first")

    for work in (first, lambda _: written.append("second")):
        jobs.submit("write", Job("Saving", work, print, print, writes=True))
    asked_again.set()
    jobs.close()
    pause()
    assert written == ["second"]
