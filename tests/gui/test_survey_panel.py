import numpy as np
import pytest

from gravstudio import Scene
from gravstudio.gui.panels.survey.bodies import COLUMNS


def edit(app, row, name, text):
    model = app.panel.table.model()
    model.setData(model.index(row, COLUMNS.index(name)), text)
    app.settle()


def peak(app):
    cells = app.page.charts["map"].cells
    row, column = np.unravel_index(np.abs(cells.values).argmax(), cells.values.shape)
    return cells.centres()[0][column], cells.centres()[1][row]


def test_dragging_a_body_moves_its_anomaly_in_one_undoable_step(app):
    app.show("survey", example="model-1")
    app.drag("map", (0, 0), (30000, -20000))
    assert peak(app) == pytest.approx((30000, -20000), abs=1500)
    assert app.get(Scene).bodies[0].length == 24000
    app.menu("Edit", "Undo dragging")
    assert app.get(Scene).bodies[0].easting == 0


def test_a_corner_resizes_a_prism_and_the_round_grip_turns_it(app):
    app.show("survey", example="model-1")
    app.drag("map", (12000, 12000), (28000, 2000))
    body = app.get(Scene).bodies[0]
    assert (body.length, body.width, body.easting) == pytest.approx((40000, 14000, 8000), abs=800)
    app.drag(
        "map",
        (body.easting + 0.75 * body.length, body.northing),
        (body.easting + 20000, body.northing + 20000),
    )
    assert app.get(Scene).bodies[0].rotation == pytest.approx(45, abs=3)


def test_clicking_a_body_selects_its_row(app):
    app.show("survey", example="model-2")
    app.click("map", 18000, 18000)
    assert app.panel.table.currentIndex().row() == 4


def test_the_table_edits_bodies_and_refuses_impossible_ones(app):
    before = app.show("survey", example="model-1").charts["map"].cells.values
    edit(app, 0, "density", "-300")
    np.testing.assert_allclose(app.page.charts["map"].cells.values, -2 * before)
    edit(app, 0, "top", "20000")
    assert "deeper than its top" in app.panel.refusal.text()
    assert app.get(Scene).bodies[0].top == 1000


@pytest.mark.parametrize("shape", ["prism", "sphere", "cylinder"])
def test_each_shape_is_added_dragged_and_removed(app, shape):
    app.menu("File", "New simulation")
    app.settle()
    app.press("Remove")
    assert not app.page.charts["map"].cells.values.any()
    app.press(f"Add {shape}")
    app.drag("map", (0, 0), (20, 0))
    assert peak(app)[0] == pytest.approx(20, abs=1.5)


def test_the_survey_follows_its_form(app):
    app.show("survey", example="bunker")
    app.set(spacing="0,5", width=30)
    assert app.page.charts["map"].cells.values.shape == (41, 61)
