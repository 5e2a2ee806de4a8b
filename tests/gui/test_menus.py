import threading

import numpy as np
import pytest
from PySide6.QtWidgets import QMenu, QMessageBox

from gravstudio import Stations, read
from gravstudio.figures.pages import PANELS
from gravstudio.gui.app import dispose
from gravstudio.gui.jobs import Job
from gravstudio.gui.menus.panel import ChartMenu
from gravstudio.project.document import Dataset
from tests.gui.driver import Driver, wait_until


def entries(app, title):
    """The entries of a menu as it opens, by their texts."""
    menus = app.window.menuBar().findChildren(QMenu)
    menu = next(each for each in menus if each.title().replace("&", "") == title)
    menu.aboutToShow.emit()
    return {each.text().replace("&", ""): each for each in menu.actions() if each.text()}


def stations():
    random = np.random.default_rng(0)
    easting, northing, gz = random.uniform(0, 100, (3, 40))
    return Dataset(
        "Stations", Stations(easting=easting, northing=northing, fields={"gz": gz * 1e-7})
    )


def test_no_two_entries_share_a_shortcut(app):
    menus = app.window.menuBar().findChildren(QMenu)
    actions = [action for menu in menus for action in menu.actions()]
    shortcuts = [keys.toString() for action in actions for keys in action.shortcuts()]
    assert len(shortcuts) == len(set(shortcuts))


def test_every_panel_has_a_tab_and_an_entry_and_the_first_nine_have_keys(
    qtbot, tmp_path, monkeypatch
):
    names = [*PANELS, *(f"extra-{number}" for number in range(4))]
    monkeypatch.setattr("gravstudio.gui.tabs.panel_names", lambda: names)
    monkeypatch.setattr("gravstudio.gui.tabs.title_of", str.upper)
    monkeypatch.setattr("gravstudio.gui.menus.view.title_of", str.upper)
    app = Driver(tmp_path)
    tabs = [app.window.tabs.tabText(place) for place in range(app.window.tabs.count())]
    view = entries(app, "View")
    keys = [view[name.upper()].shortcut().toString() for name in names]
    dispose(app.window)
    assert tabs == [name.upper() for name in names]
    assert keys[:9] == [f"Ctrl+{number}" for number in range(1, 10)]
    assert set(keys[9:]) == {""}


def test_exports_wait_for_data(app):
    exports = ["Export data", "Export as Python script…"]
    assert not any(entries(app, "File")[text].isEnabled() for text in exports)
    app.show("survey", example="round-bodies")
    assert all(entries(app, "File")[text].isEnabled() for text in exports)


@pytest.mark.parametrize(
    ("gridded", "what", "offered", "withheld"),
    [
        (False, "Survey", ".csv", ".tif"),
        (True, "Survey", ".tif", ".vti"),
        (False, "Tensor", ".tif", ".vti"),
        (False, "Density", ".vti", ".csv"),
    ],
)
def test_only_formats_that_hold_the_data_are_offered(
    app, monkeypatch, gridded, what, offered, withheld
):
    formats = {}
    monkeypatch.setattr(app.window.files, "ask_where", lambda _, __, kinds: formats.update(kinds))
    app.workspace.add(stations().gridded() if gridded else stations())
    app.menu("File", "Export data", what)
    assert offered in formats
    assert withheld not in formats


def test_the_survey_is_exported_as_it_is(app, tmp_path, monkeypatch):
    monkeypatch.setattr(app.window.files, "ask_where", lambda *_: tmp_path / "a.nc")
    app.workspace.add(stations())
    app.menu("File", "Export data", "Survey")
    app.settle()
    np.testing.assert_allclose(read(tmp_path / "a.nc").easting, stations().source.easting)


def test_the_panel_menu_repeats_the_side_bar_but_lists_run_once(app):
    app.show("survey", example="round-bodies")
    survey = entries(app, "Panel")
    assert not survey["Run this page"].isEnabled()
    assert len(survey) > 3

    app.window.show_panel("voids")
    voids = entries(app, "Panel")
    buttons = [command.label for command in app.panel.commands()]
    buttons.remove("Run")
    assert voids["Run this page"].isEnabled()
    assert list(voids) == ["Run this page", "Next page", "Previous page", *buttons]


def test_the_chosen_theme_is_ticked_and_remembered(app):
    app.menu("View", "Theme", "Light")
    ticked = [text for text, action in entries(app, "Theme").items() if action.isChecked()]
    assert ticked == ["Light"]
    assert app.preferences.value("theme") == "light"


def test_a_right_click_exports_the_chart_under_it(app):
    app.show("survey", example="round-bodies")
    app.workspace.chart_menu_wanted.emit("map")
    menu = app.window.findChild(ChartMenu)
    menu.actions()[0].trigger()
    menu.close()
    assert app.window.export.figure.parts[0].framing.chart == "map"


def test_a_lesson_that_asks_for_a_missing_page_is_refused(app, tmp_path, monkeypatch):
    lesson = tmp_path / "a.toml"
    lesson.write_text('title = "A"\n[[step]]\ntitle = "B"\nexample = "bunker"\npage = "Moon"\n')
    monkeypatch.setattr(
        "PySide6.QtWidgets.QFileDialog.getOpenFileName", lambda *_: (str(lesson), "")
    )
    app.menu("Lessons", "Open a lesson")
    assert "'Moon'" in app.window.findChild(QMessageBox).text()
    assert app.workspace.dataset is None


def test_a_new_project_drops_all_jobs_but_those_that_write(app):
    go_on = threading.Event()
    answered = []

    def submit(name, writes):
        def work(progress):
            go_on.wait()
            progress(1)
            return name

        job = Job(name, work, answered.append, answered.append, writes=writes)
        app.workspace.jobs.submit(name, job)

    submit("write a file", writes=True)
    submit("compute", writes=False)
    app.menu("File", "New project")
    go_on.set()
    wait_until(lambda: not app.workspace.jobs.busy)
    assert answered == ["write a file"]
