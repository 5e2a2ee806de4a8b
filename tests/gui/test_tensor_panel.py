import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gravstudio.project.views import TensorView
from tests.gui.driver import hover


def test_the_pointer_reads_out_every_component_and_explains_the_one_under_it(app):
    app.show("tensor", example="model-1")
    hover(*app.spot("maps", 500, 500, cell=(0, 1)))
    assert "gz 35.9 mGal" in app.window.status.read_out.text()
    assert "tzz" in app.window.status.read_out.text()
    assert "corners" in app.panel.caption.text()


def test_panning_and_zooming_one_map_moves_them_all(app):
    app.show("tensor", example="model-1")
    view = app.panel.view.views["maps"]
    app.drag("maps", (0, 40000), (30000, 40000), cell=(1, 1))
    QTest.keyClick(view, Qt.Key.Key_Plus)
    ranges = np.array([cell.ranges for cell in view.cells.values()])
    np.testing.assert_allclose(
        ranges, np.broadcast_to([[-81.2, 21.2], [-51.2, 51.2]], ranges.shape), atol=2
    )
    app.menu("View", "Reset zoom")
    assert view.cells[0, 0].ranges[0] == pytest.approx((-64, 64), abs=0.6)


def test_a_double_click_enlarges_a_map_and_another_brings_the_matrix_back(app):
    app.show("tensor", example="model-1")
    app.click("maps", 0, 40000, cell=(1, 0), double=True)
    assert app.page.charts["maps"].title == "txy"
    app.click("maps", 0, 40000, double=True)
    assert len(app.panel.view.views["maps"].cells) == 12


def test_the_profile_follows_its_line(app):
    app.show("tensor", example="model-2")
    app.drag("maps", (45000, 18000), (45000, -40000), cell=(2, 2))
    assert app.get(TensorView).line[1] == pytest.approx((45000, -40000), abs=2500)
    assert app.page.charts["profile"].rows[0][0].series[0].x[-1] == pytest.approx(
        np.hypot(90000, 58000), rel=0.03
    )


def test_scales_can_be_shared_and_the_difference_shown(app):
    def highs():
        return {plot.scale.high for row in app.page.charts["maps"].rows for plot in row[:3]}

    app.show("tensor", example="model-2")
    separate = highs()
    app.set(shared=True)
    assert highs() == {max(separate)}
    app.set(show="difference")
    assert max(highs()) < 0.2e-9


def test_the_error_table_and_the_padded_grid_follow_the_edge_treatment(app):
    def error_of_tzz():
        table = app.page.charts["table"]
        return float(table.rows[0][table.header.index("tzz")].split()[0])

    app.show("tensor", "Errors", example="horst-500")
    assert error_of_tzz() < 0.3
    app.set(edges="none")
    assert error_of_tzz() > 1
    assert app.show("tensor", "Padded grid").charts["padded"].cells.values.shape == (128, 128)
    app.set(edges="ramp")
    assert app.page.charts["padded"].cells.values.shape == (256, 256)
