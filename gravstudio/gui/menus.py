"""The menu bar."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import randrange
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox

import gravstudio
from gravstudio.core.forward.bodies import Prism
from gravstudio.core.forward.scene import Scene
from gravstudio.core.grid import Grid
from gravstudio.core.prepare.steps import Gridding
from gravstudio.core.settings import parameters
from gravstudio.core.volume import Volume
from gravstudio.figures.pages import PANELS
from gravstudio.gui.widgets.labels import menu_text, tooltip
from gravstudio.io.registry import WRITERS, write
from gravstudio.project.document import Dataset, Display
from gravstudio.project.examples import examples
from gravstudio.project.lessons import shipped_lessons
from gravstudio.project.mystery import EMPTY
from gravstudio.project.study import Study
from gravstudio.project.views import Mystery

if TYPE_CHECKING:
    from gravstudio.gui.window import Window

_Keys = QKeySequence.StandardKey


def add(menu: QMenu, text: str, run: Callable[[], object], keys: str | _Keys = "") -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: run())
    return action


def _choices(
    menu: QMenu, labels: dict[str, str], current: Callable[[], str], choose: Callable[[str], None]
) -> None:
    group = QActionGroup(menu)
    actions = {
        value: group.addAction(add(menu, label, partial(choose, value)))
        for value, label in labels.items()
    }
    for action in actions.values():
        action.setCheckable(True)
    menu.aboutToShow.connect(lambda: actions[current()].setChecked(True))


def build_menus(window: Window) -> None:
    bar = window.menuBar()
    for title, fill in (
        ("&File", _file),
        ("&Edit", _edit),
        ("&View", _view),
        ("&Panel", _panel),
        ("E&xamples", _examples),
        ("&Lessons", _lessons),
        ("&Help", _help),
    ):
        menu = QMenu(title, bar)
        bar.addMenu(menu)
        fill(menu, window)


def submenu(menu: QMenu, title: str) -> QMenu:
    child = QMenu(title, menu)
    menu.addMenu(child)
    return child


def _file(menu: QMenu, window: Window) -> None:
    files, workspace = window.files, window.workspace
    block = Prism(name="Prism 1", length=20, width=10, top=3, bottom=10)
    add(
        menu,
        "&New simulation",
        lambda: workspace.add(Dataset("Simulation", Scene(bodies=(block,)))),
        _Keys.New,
    )
    add(menu, "New &project", window.saving.new, "Ctrl+Shift+N")
    add(menu, "&Open…", files.choose, _Keys.Open)
    add(menu, "Open &components as one…", partial(files.choose, together=True))
    recent = submenu(menu, "Open &recent")

    def list_recent() -> None:
        recent.clear()
        for path in files.recent:
            add(recent, menu_text(str(path)), partial(files.open, [path]))
        if not files.recent:
            recent.addAction("No files yet").setEnabled(False)

    recent.aboutToShow.connect(list_recent)
    menu.addSeparator()
    add(menu, "&Save project", window.saving.save, _Keys.Save)
    add(menu, "Save project &as…", partial(window.saving.save, ask=True), "Ctrl+Shift+S")
    menu.addSeparator()
    add(menu, "&Export figure…", window.export_figure, "Ctrl+E")
    figures, export = submenu(menu, "&Figures"), submenu(menu, "Export &data")
    for what in ("survey", "tensor", "density", "void samples"):
        add(export, f"&{what.capitalize()}…", partial(_export_data, window, what))
    script = add(menu, "Export as P&ython script…", partial(_export_script, window))

    def follow() -> None:
        export.setEnabled(workspace.dataset is not None)
        script.setEnabled(workspace.dataset is not None)
        figures.clear()
        figures.setEnabled(bool(workspace.project.figures))
        for place, figure in enumerate(workspace.project.figures):
            add(figures, menu_text(figure.name), partial(window.open_figure, place))

    menu.aboutToShow.connect(follow)
    menu.addSeparator()
    add(menu, "&Quit", window.close, "Ctrl+Q")


def _export_data(window: Window, what: str) -> None:
    from gravstudio.io.samples import write_samples
    from gravstudio.project import outputs

    if what == "void samples":
        return window.files.export(
            what,
            {".nc": "netCDF for ArviZ"},
            lambda path, study: write_samples(path, outputs.posterior_of(study)),
        )
    result: Any = {"survey": Study.data, "tensor": Study.tensor, "density": outputs.density_of}[
        what
    ]
    dataset = window.workspace.dataset
    kind = (
        Volume
        if what == "density"
        else Grid
        if what == "tensor" or not dataset or dataset.scene or dataset.has(Gridding)
        else type(dataset.source)
    )
    kinds = {suffix: name for suffix, (name, _, held) in WRITERS.items() if kind in held}
    window.files.export(what, kinds, lambda path, study: write(path, result(study)))


def _export_script(window: Window) -> None:
    from gravstudio.project.script import write_script

    window.files.export("script", {".py": "Python"}, partial(write_script, panel=window.panel.NAME))


def _lessons(menu: QMenu, window: Window) -> None:
    def choose() -> None:
        if name := QFileDialog.getOpenFileName(
            window, "Open a lesson", str(window.files.folder), "Lessons (*.toml)"
        )[0]:
            window.start_lesson(Path(name))

    def mystery() -> None:
        seed = randrange(1000)
        window.workspace.add(Dataset("Mystery", EMPTY).with_settings(Mystery(seed=seed)))
        window.show_panel("survey")

    for number, (title, path) in enumerate(shipped_lessons().items(), start=1):
        add(menu, f"&{number} {menu_text(title)}", partial(window.start_lesson, path))
    menu.addSeparator()
    add(menu, "&Open a lesson…", choose)
    add(menu, "New &mystery", mystery)


def _edit(menu: QMenu, window: Window) -> None:
    workspace = window.workspace
    undo, redo = add(menu, "", workspace.undo, _Keys.Undo), add(menu, "", workspace.redo)
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])

    def name_steps() -> None:
        history = workspace.history
        for action, verb, label in (
            (undo, "&Undo", history.undo_label),
            (redo, "&Redo", history.redo_label),
        ):
            action.setText(f"{verb} {menu_text(label or '')}".strip())
            action.setEnabled(label is not None)

    workspace.changed.connect(name_steps)
    name_steps()
    menu.addSeparator()
    menu.addActions(window.datasets.actions())
    menu.addSeparator()
    cancel = add(menu, "&Cancel the running work", workspace.jobs.cancel, "Esc")
    cancel.setEnabled(False)
    workspace.jobs.changed.connect(lambda: cancel.setEnabled(workspace.jobs.busy))


def _view(menu: QMenu, window: Window) -> None:
    workspace = window.workspace
    for number, name in enumerate(PANELS, start=1):
        add(menu, name.capitalize(), partial(window.show_panel, name), f"Ctrl+{number}")
    menu.addSeparator()
    add(menu, "&Reset zoom", window.reset_zoom, "Ctrl+0")
    menu.addAction(window.dock.toggleViewAction())
    presenting = add(
        menu, "&Presentation mode", lambda: window.present(presenting.isChecked()), "F11"
    )
    presenting.setCheckable(True)
    menu.addSeparator()
    themes = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
    _choices(submenu(menu, "&Theme"), themes, lambda: window.theme, window.set_theme)

    def current_unit(name: str) -> str:
        return getattr(workspace.project.display, name)

    def choose_unit(name: str, unit: str) -> None:
        project = workspace.project
        workspace.edit(
            "change of unit", replace(project, display=project.display.replace(**{name: unit}))
        )

    for each in parameters(Display):
        labels = {unit: (each.about.names or {}).get(unit, unit) for unit in each.choices}
        _choices(
            submenu(menu, each.about.label),
            labels,
            partial(current_unit, each.name),
            partial(choose_unit, each.name),
        )


def _panel(menu: QMenu, window: Window) -> None:
    def turn(step: int) -> None:
        tabs = window.panel.tabs
        tabs.setCurrentIndex((tabs.currentIndex() + step) % tabs.count())

    add(menu, "&Run this page", lambda: window.panel.run(), "F5")
    add(menu, "&Next page", partial(turn, 1), "Ctrl+PgDown")
    add(menu, "&Previous page", partial(turn, -1), "Ctrl+PgUp")
    menu.addSeparator()
    fixed = len(menu.actions())

    def list_commands() -> None:
        dataset, panel = window.workspace.dataset, window.panel
        menu.actions()[0].setEnabled(bool(dataset and panel.costly(dataset, panel.page_title)))
        for action in menu.actions()[fixed:]:
            menu.removeAction(action)
            action.deleteLater()
        for command in window.panel.commands():
            if command.label != "Run":
                add(menu, command.label, command.run).setEnabled(command.enabled)

    menu.aboutToShow.connect(list_commands)
    menu.aboutToHide.connect(lambda: menu.actions()[0].setEnabled(True))  # for its shortcut


def _examples(menu: QMenu, window: Window) -> None:
    groups: dict[str | None, QMenu] = {None: menu}
    for name, example in examples().items():
        if example.group and example.group not in groups:
            groups[example.group] = submenu(menu, example.group)
        groups[example.group].setToolTipsVisible(True)
        action = add(
            groups[example.group], example.title, partial(window.workspace.add_example, name)
        )
        action.setToolTip(tooltip(example.description))


def _help(menu: QMenu, window: Window) -> None:
    def about() -> None:
        text = (
            f"gravstudio {gravstudio.__version__}: gravity gradiometry.\n\n"
            "x is east, y north and z down. A dense body gives positive gz and tzz.\n"
            "The colour maps are Fabio Crameri's Scientific colour maps."
        )
        box = QMessageBox(
            QMessageBox.Icon.NoIcon,
            "About gravstudio",
            text,
            QMessageBox.StandardButton.Close,
            window,
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

    add(menu, "&How this panel works", lambda: window.panel.side.explain(), "F1")
    add(menu, "&About gravstudio", about)
