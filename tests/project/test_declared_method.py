"""One declaration is all that a method needs. Nothing in gravstudio knows of `peak`."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

import gravstudio as gs
from gravstudio.core.imaging.settings import VolumeSettings
from gravstudio.core.settings import About
from gravstudio.figures.report import write_report
from gravstudio.project.document import Dataset, Project
from gravstudio.project.history import History
from gravstudio.project.lessons import read_lesson
from gravstudio.project.method import METHODS, declare
from gravstudio.project.records import record_named
from gravstudio.project.results import Results, Run
from gravstudio.project.script import write_script
from gravstudio.project.store import load_project, save_project
from gravstudio.project.study import NotRun, Study
from tests.project.peak import RAMP, PeakSettings, Summit
from tests.references import MGAL

ROOT = Path(__file__).parents[2]
TOP_THREE_DOUBLED = [[0, 0, 0, 0], [0, 0, 0, 0], [0, 18, 20, 22]]


@pytest.fixture
def dataset():
    return Dataset("Ramp", RAMP).changed(PeakSettings, floor=8.5 * MGAL, gain=2)


def saved_after_a_run(dataset, method, path):
    results = Results()
    Study(dataset, results).run(method)
    save_project(path, Project().added(dataset), results)
    return path


def test_its_settings_and_its_result_are_saved(peak, dataset, tmp_path):
    project, results = load_project(saved_after_a_run(dataset, peak, tmp_path / "a.gravproj"))
    assert project.current.get(PeakSettings) == PeakSettings(floor=8.5 * MGAL, gain=2)
    found = Study(project.current, results, eager=False).result(peak)
    assert (found.nodes, found.summit) == (3, Summit(130, 240))
    np.testing.assert_allclose(found.above["gz"] / MGAL, TOP_THREE_DOUBLED)


def test_its_notes_are_saved_with_their_kinds(peak, dataset, tmp_path):
    dataset = dataset.changed(PeakSettings, floor=1)
    project, results = load_project(saved_after_a_run(dataset, peak, tmp_path / "a.gravproj"))
    (note,) = Study(project.current, results, eager=False).result(peak).notes
    assert (note.kind, note.severity) == ("peak.none", gs.Severity.WARNING)


def test_undo_brings_back_its_settings_and_its_result(peak, dataset):
    history = History(Project().added(dataset))
    results = Results()

    def study():
        return Study(history.project.current, results, eager=False)

    study().run(peak)
    history.edit("floor", history.project.updated(study().dataset.changed(PeakSettings, floor=0)))
    with pytest.raises(NotRun):
        study().result(peak)
    assert study().run(peak).nodes == 11
    history.undo()
    assert study().result(peak).nodes == 3


def test_it_is_scripted(peak, dataset, tmp_path):
    write_script(tmp_path / "script.py", Study(dataset))
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=environment, check=True)
    np.testing.assert_allclose(gs.read(tmp_path / "peak.nc")["gz"] / MGAL, TOP_THREE_DOUBLED)


def test_it_has_a_command_with_flags_in_the_units_that_people_use(peak, run, tmp_path):
    gs.write(tmp_path / "ramp.nc", RAMP)
    flags = ["--floor", 8.5, "--gain", 200, "-o", tmp_path / "out.nc", "--json"]
    code, printed, _ = run("method", "peak", tmp_path / "ramp.nc", *flags)
    assert code == 0
    summit = {"easting": 130, "northing": 240}
    assert json.loads(printed) == {"nodes": 3, "summit": summit, "notes": []}
    np.testing.assert_allclose(gs.read(tmp_path / "out.nc")["gz"] / MGAL, TOP_THREE_DOUBLED)


def test_its_command_explains_and_checks_its_flags(peak, run):
    assert "Keep what rises above a floor." in run("method", "--help")[1]
    assert "Multiplies the rest." in run("method", "peak", "--help")[1]
    code, _, error = run("method", "peak", "ramp.nc", "--gain", 2000, "--json")
    assert (code, error) == (2, "gravstudio: Gain must be from 0 to 1000 %, not 2000 %.\n")


def test_a_lesson_sets_it(peak, tmp_path):
    text = (
        'title = "A"\n[[step]]\ntitle = "B"\nexample = "bunker"\npanel = "peak"\nset.peak.gain = 3'
    )
    (tmp_path / "a.toml").write_text(text, "utf-8")
    assert read_lesson(tmp_path / "a.toml").dataset(0).get(PeakSettings).gain == 3


def test_a_report_holds_its_figure_its_file_and_its_numbers(peak, dataset, tmp_path, monkeypatch):
    monkeypatch.setattr("gravstudio.project.panels._FOR_EVERY_GRID", ())  # they only take time
    list(write_report(Project().added(dataset), Results(), tmp_path))
    assert json.loads((tmp_path / "ramp" / "peak.json").read_text("utf-8"))["nodes"] == 3
    assert {"peak.nc", "peak-result.pdf"} <= {path.name for path in (tmp_path / "ramp").iterdir()}


def test_a_project_that_needs_a_method_says_so_where_it_is_not_declared(
    peak, dataset, tmp_path, monkeypatch
):
    path = saved_after_a_run(dataset, peak, tmp_path / "a.gravproj")
    with monkeypatch.context() as patch:
        patch.delitem(METHODS, "peak")
        with pytest.raises(gs.ReadError, match="uses 'peak', which this gravstudio does not know"):
            load_project(path)


@pytest.mark.parametrize("name", ["tensor", "two words", "class"])
def test_a_name_that_is_taken_or_unusable_is_refused(peak, name):
    with pytest.raises(ValueError, match=name):
        declare(replace(peak, name=name))


def test_a_method_that_shares_a_record_takes_no_name_from_it(peak, monkeypatch):
    declared = {"a": replace(peak, name="a", settings=gs.TensorSettings), **METHODS}
    monkeypatch.setattr("gravstudio.project.records.METHODS", declared)
    assert record_named("tensor") is record_named("a") is gs.TensorSettings


def test_a_fourth_imaging_method_keeps_settings_of_its_own(dataset):
    class MigrationSettings(VolumeSettings):
        passes: int = 1

    assert dataset.changed(MigrationSettings, passes=3).get(MigrationSettings).passes == 3


def test_a_setting_named_like_a_flag_of_files_gets_a_longer_flag(peak, run, monkeypatch):
    class Lifted(PeakSettings):
        height: Annotated[float, About("Height", "To lift by.", unit="m")] = 0.0

    monkeypatch.setitem(METHODS, "peak", replace(peak, settings=Lifted))
    printed = run("method", "peak", "--help")[1]
    assert ("--peak-height" in printed, "--height" in printed) == (True, True)
    monkeypatch.undo()  # before the declaration is withdrawn


def test_a_result_that_could_not_be_read_back_is_not_saved(peak, dataset, tmp_path):
    results = Results()
    results.keep(dataset.id, "peak", Run(None, np.array([1j])))
    with pytest.raises(gs.WriteError, match="array of complex"):
        save_project(tmp_path / "a.gravproj", Project().added(dataset), results)
