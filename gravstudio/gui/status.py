"""The status bar: the cursor's read-out, and the job that is running."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton

from gravstudio.gui.widgets.labels import Label
from gravstudio.gui.workspace import Workspace

_WORTH_SHOWING = 0.2  # seconds; a quicker job would only make the bar flicker


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self._jobs = workspace.jobs
        self.read_out, self.job = Label(wrap=False), Label(wrap=False)
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedSize(140, 12)
        self.cancel = QToolButton()
        self.cancel.setToolTip("Stop the work (Esc)")
        self.cancel.setText("Cancel")
        self.cancel.clicked.connect(lambda: self._jobs.cancel())
        self.read_out.setMinimumHeight(self.cancel.sizeHint().height())
        self.addWidget(self.read_out, 1)
        for widget in (self.job, self.bar, self.cancel):
            self.addPermanentWidget(widget)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._poll)
        workspace.hovered.connect(self.read_out.setText)
        self._jobs.changed.connect(self._poll)
        self._poll()

    def _poll(self) -> None:
        job = min(self._jobs.running.values(), key=lambda each: each.started, default=None)
        if job is None:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        for widget in (self.job, self.bar, self.cancel):
            widget.setVisible(job is not None and job.age > _WORTH_SHOWING)
        if job is not None:
            self.job.setText("Stopping…" if job.cancelled else job.label)
            self.bar.setValue(round(100 * job.fraction))
