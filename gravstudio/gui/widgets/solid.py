"""The 3D view."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget
from pyvistaqt import QtInteractor

from gravstudio.figures.solid import Meshes, Stage
from gravstudio.gui import theme
from gravstudio.gui.guard import guarded


class SolidView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.meshes: Meshes | None = None
        self._turned = False
        self.plotter = QtInteractor(self, auto_update=False, multi_samples=0)
        self.plotter.setAcceptDrops(False)
        self.plotter.enable_terrain_style(mouse_wheel_zooms=True, shift_pans=True)
        self.plotter.iren.add_observer("InteractionEvent", self._on_turned)
        # Keys come to this widget: VTK's own would close the view or switch it to stereo.
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setToolTip(
            "Drag to turn, Shift-drag to pan, scroll to zoom. Arrows "
            "turn it too, and Home resets it."
        )
        self.stage = Stage(self.plotter)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plotter)

    def _on_turned(self, *_: object) -> None:
        self._turned = True

    def show_chart(self, meshes: Meshes, settled: bool = True) -> None:
        self.meshes = meshes
        font, ratio = round(theme.font_size(self)), self.devicePixelRatioF()
        self.stage.show(meshes, dark=theme.is_dark(), font=font, ratio=ratio)
        self._frame()
        self.plotter.render()

    def _frame(self) -> None:
        if not self._turned:
            self.stage.reset_camera(self.width() / max(self.height(), 1))

    def camera(self) -> tuple[float, ...] | None:
        return self.stage.camera() if self._turned else None

    def reset_view(self) -> None:
        self._turned = False
        self._frame()
        self.plotter.render()

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        camera, key = self.plotter.camera, Qt.Key(event.key())
        if key == Qt.Key.Key_Home:
            return self.reset_view()
        if key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            camera.Azimuth(10 if key == Qt.Key.Key_Left else -10)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            step = 5 if key == Qt.Key.Key_Up else -5
            if -camera.direction[2] * step < 0.98 * abs(step):
                camera.Elevation(step)
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            camera.Dolly(0.8 if key == Qt.Key.Key_Minus else 1.25)
        else:
            return event.ignore()
        self._turned = True
        self.plotter.renderer.ResetCameraClippingRange()
        self.plotter.render()

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._frame()

    @guarded
    def changeEvent(self, event: QEvent) -> None:
        if self.meshes and event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self.show_chart(self.meshes)

    def release(self) -> None:
        """Close the plotter while its window still exists; VTK crashes at exit otherwise."""
        self.meshes = None
        self.plotter.close()
