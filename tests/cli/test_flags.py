"""Flags that every command has, and the commands that are made from declarations."""

import json
import logging

import numpy as np
import pytest

import gravstudio as gs
from gravstudio.cli.flags import Typed
from gravstudio.project.methods import METHODS


@pytest.fixture
def sphere(tmp_path):
    body = gs.Sphere(easting=3, northing=-2, depth=6, radius=2)
    grid = gs.simulate(gs.Scene(bodies=[body], width=60, length=60, spacing=1.5)).observed
    gs.write(tmp_path / "sphere.nc", grid.with_fields({"gz": grid["gz"]}))
    return tmp_path / "sphere.nc"


@pytest.mark.parametrize(
    "words",
    [
        "--verbose locate {file} --json",
        "locate {file} --json --verbose",
        "--verbose method locate {file} --verbose --json",
    ],
)
def test_verbose_logs_once_on_standard_error_and_leaves_the_json_alone(words, sphere, run):
    code, printed, logged = run(*words.format(file=sphere).split())
    assert code == 0
    assert len(json.loads(printed)["sources"]) == 1
    assert logged.count("DEBUG gravstudio.project.study: locate_sources took") == 1


def test_nothing_is_logged_without_verbose_even_after_a_command_with_it(sphere, run):
    run("locate", sphere, "--verbose")
    assert "DEBUG" not in run("locate", sphere)[2]
    assert logging.getLogger("gravstudio").level == logging.NOTSET


def test_verbose_shows_where_an_error_came_from_and_still_ends_in_its_one_line(run):
    code, _, logged = run("info", "nowhere.nc", "--verbose")
    assert (code, "Traceback" in logged) == (2, True)
    assert logged.splitlines()[-1].startswith("gravstudio: Cannot read nowhere.nc")


@pytest.mark.parametrize(("unit", "in_si"), [("mGal", 3e-5), ("µGal", 3e-8), ("E", 3e-9)])
def test_a_noise_level_waits_for_the_datas_unit(unit, in_si):
    typed = Typed(gs.CompactSettings(layers=7), {"noise": 3})
    assert typed.in_unit(unit).noise == pytest.approx(in_si, rel=1e-12)
    assert typed.in_unit(unit).layers == 7


@pytest.mark.parametrize("name", sorted(METHODS))
def test_every_declared_method_has_a_command(name, run):
    code, printed, _ = run("method", name.replace("_", "-"), "--help")
    assert (code, "--json" in printed) == (0, True)


def test_euler_deconvolution_finds_a_spheres_centre_without_the_window(sphere, run):
    solutions = json.loads(run("method", "euler", sphere, "--json")[1])["solutions"]
    centre = [np.median([each[key] for each in solutions]) for key in solutions[0]]
    assert centre == pytest.approx([3, -2, 6], abs=0.2)


def test_a_method_that_makes_a_file_asks_for_its_name_before_it_works(sphere, run):
    code, _, error = run("method", "dexp", sphere)
    assert (code, "-o" in error) == (2, True)
