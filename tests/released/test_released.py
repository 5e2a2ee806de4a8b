"""A program written against any release still works.

Each folder here is one release: what it promised, and its manual's examples. None is ever edited.
"""

import shlex
from pathlib import Path

import pytest

import gravstudio as gs
from gravstudio.cli.methods import tensor_command
from gravstudio.project.lessons import read_lesson
from tests.released.surface import command_promises, json_promises, python_promises

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def broken(release, *, with_json=False):
    """The promises of a release that are not kept now."""
    kept = {*python_promises(), *command_promises()}
    pinned = (release / "surface.txt").read_text("utf-8").splitlines()
    if with_json:
        kept.update(json_promises())
    else:
        pinned = [line for line in pinned if "--json gives" not in line]
    return [line for line in pinned if line not in kept]


@each_release
def test_every_name_signature_command_flag_and_json_key_is_still_there(release):
    assert broken(release, with_json=True) == []


def test_a_removed_method_is_noticed(monkeypatch):
    monkeypatch.delattr(gs.Grid, "to_xarray")
    assert "Grid has .to_xarray" in broken(RELEASES[0])


def test_a_removed_name_is_noticed(monkeypatch):
    monkeypatch.setattr(gs.io, "__all__", ["read", "ReadOptions", "write"])
    assert broken(RELEASES[0]) == ["gravstudio.io has write_samples"]


def test_a_renamed_argument_is_noticed(monkeypatch):
    def derive_tensor(data, settings=None, *, progress=print):
        return data

    monkeypatch.setattr(gs, "derive_tensor", derive_tensor)
    assert "derive_tensor takes grid" in broken(RELEASES[0])


def test_a_removed_flag_is_noticed(monkeypatch):
    others = [each for each in tensor_command.params if "--continuation" not in each.opts]
    monkeypatch.setattr(tensor_command, "params", others)
    assert broken(RELEASES[0]) == ["gravstudio tensor --continuation takes 1"]


def test_a_removed_json_key_is_noticed(monkeypatch):
    monkeypatch.setattr("tests.released.surface.JSON_COMMANDS", ["info void.nc --json"])
    lost = broken(RELEASES[0], with_json=True)
    assert "gravstudio locate --json gives .gauss_mass" in lost
    assert "gravstudio info --json gives .shape" not in lost


@each_release
def test_the_python_examples_of_its_manual_run(release):
    exec((release / "python.txt").read_text("utf-8"), {})
    assert Path("voids.nc").exists()


@each_release
def test_the_commands_of_its_manual_run(release, run):
    for line in (release / "commands.txt").read_text("utf-8").splitlines():
        code, _, error = run(*shlex.split(line)[1:])
        assert code == 0, (line, error)


@each_release
def test_its_lessons_still_set_what_they_name(release):
    lesson = read_lesson(release / "lesson.toml")
    assert lesson.dataset(1).scene.height == 5000
    imaging = lesson.dataset(2).get(gs.ImagingSettings)
    assert (imaging.method, imaging.top, imaging.index, imaging.upper) == ("dexp", 500, 1, 150)
