from types import SimpleNamespace

from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QMessageBox, QSlider

from gravstudio import ImagingSettings
from gravstudio.figures.pages import PANELS, pages_of
from gravstudio.gui import crash
from tests.gui.walk import Walk


def test_a_random_walk_raises_nothing_and_the_window_closes_during_a_job(app, tmp_path):
    Walk(app, tmp_path, seed=0).take(250)
    app.show("voids", example="bunker")
    app.press("Run", settle=False)
    app.window.close_now()
    assert not app.workspace.jobs.busy


def test_every_control_has_a_tooltip(app):
    def tip(widget):
        return widget and (widget.toolTip() or tip(widget.parentWidget()))

    app.workspace.add_example("bunker")
    for panel in PANELS:
        app.window.show_panel(panel)
        for page in range(len(pages_of(panel))):
            app.panel.tabs.setCurrentIndex(page)
        for fold in app.panel.side.folds.values():
            for kind in (QAbstractButton, QComboBox, QLineEdit, QSlider):
                assert all(tip(each) for each in fold.body.findChildren(kind)), panel


def test_a_job_too_big_for_memory_is_refused_with_its_estimate(app, monkeypatch):
    app.show("imaging", "Slices", example="model-2")
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=2e7))
    app.set(ImagingSettings, method="compact", layers=200)
    app.press("Run")
    assert "GB" in app.panel.refusal.text()


def test_an_unexpected_error_is_shown_and_logged_and_loses_nothing(app):
    app.show("survey", example="bunker")
    project = app.workspace.project
    crash.report(ZeroDivisionError("planted"), app.window)
    assert "planted" in app.window.findChild(QMessageBox, "crash").detailedText()
    assert "planted" in (crash.data_folder() / "errors.log").read_text("utf-8")
    assert app.workspace.project is project
