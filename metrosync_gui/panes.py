"""This arranges the window's three big parts. Each can fill it, or move to a window of its own."""

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QSplitter, QWidget

from metrosync_gui.widgets.fields import column

_OWN_WINDOW = QSize(1000, 700)
# These are in pixels of a screen of 1366×768, where they give the diagram half of it. Other
# screens keep the proportions.
_MAP_WIDTH = 232
_DIAGRAM_WIDTH = 1130
_LOW_ROWS = 505, 128
_ROWS = 420, 213


class _OwnWindow(QWidget):
    closed = Signal()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()
        event.accept()


class Panes(QObject):
    """This arranges the window's three big parts, which are named "map", "diagram" and "panel"."""

    def __init__(
        self, window: QMainWindow, beside: QWidget, diagram: QWidget, panel: QWidget
    ) -> None:
        super().__init__(window)
        self._window = window
        self.parts = {"map": beside, "diagram": diagram, "panel": panel}
        self._upper = QSplitter(Qt.Orientation.Horizontal)
        self.root = QSplitter(Qt.Orientation.Vertical)
        self.enlarged: str | None = None
        self._raised = False
        self._sizes = (list[int](), list[int]())
        self.own_windows: dict[str, _OwnWindow] = {}
        self._low = True
        # These are the heights that go with the low panel, and with the tall one.
        self._rows: dict[bool, list[int]] = {}
        self.root.addWidget(self._upper)
        self.reset()

    @property
    def splitters(self) -> dict[str, QSplitter]:
        """Return the splitters whose sizes are worth remembering now."""
        if self.enlarged or self.own_windows or self._raised:
            return {}
        return {"columns": self._upper, "low_rows" if self._low else "tall_rows": self.root}

    def _arrange(self) -> None:
        are_together = self.own_windows.keys().isdisjoint(("diagram", "panel"))
        raised = self._raised and are_together and self.enlarged is None
        focused = QApplication.focusWidget()
        homes = {
            "map": (self._upper, 0),
            "diagram": (self._upper, 1),
            "panel": (self._upper, 2) if raised else (self.root, 1),
        }
        for name, (splitter, position) in homes.items():
            if name not in self.own_windows:
                if splitter.indexOf(self.parts[name]) < 0:
                    splitter.insertWidget(position, self.parts[name])
                is_covered = raised and name == "diagram"
                self.parts[name].setVisible(self.enlarged in (None, name) and not is_covered)
        both_have_left = self.own_windows.keys() >= {"map", "diagram"}
        self._upper.setVisible(self.enlarged != "panel" and not both_have_left)
        self._upper.setStretchFactor(self._upper.count() - 1, 1)
        self.root.setStretchFactor(0, 1)
        if focused and focused.isVisible():
            focused.setFocus()

    def raise_panel(self, raised: bool) -> None:
        """Give the lower panel the diagram's room too, or give that back."""
        if raised == self._raised:
            return
        if raised:
            self._sizes = self._upper.sizes(), self.root.sizes()
        self._raised = raised
        self._arrange()
        across, down = self._sizes
        if self._upper.indexOf(self.parts["panel"]) >= 0:
            self._upper.setSizes([*across[:-1], 0, across[-1]])
        elif all(across) and all(down):
            self._upper.setSizes(across)
            self.root.setSizes(down)

    def enlarge(self, name: str) -> None:
        """Give a part the whole window or, if it has that, shrink it again."""
        own = self.own_windows.get(name)
        if own:
            own.setWindowState(own.windowState() ^ Qt.WindowState.WindowMaximized)
        else:
            self.enlarged = None if self.enlarged == name else name
            self._arrange()

    def reveal(self, name: str) -> None:
        """Make sure that a part is not hidden behind an enlarged one."""
        if self.enlarged not in (None, name) and name not in self.own_windows:
            self.enlarge(str(self.enlarged))

    def detach(self, name: str, title: str) -> None:
        """Move a part to a window of its own, on another screen if there is one.

        Closing its window brings it back.
        """
        if name not in self.own_windows:
            own = _OwnWindow(self._window, Qt.WindowType.Window)
            self.own_windows[name] = own
            own.setWindowTitle(f"{title} – MetroSync")
            own.setLayout(column(self.parts[name]))
            menus = self._window.menuBar().findChildren(QMenu)
            for menu in menus:
                for action in menu.actions():
                    if action.shortcutContext() == Qt.ShortcutContext.WindowShortcut:
                        own.addAction(action)
            own.closed.connect(lambda: self._attach(name))
            here = self._window.screen()
            screen = next((other for other in QApplication.screens() if other is not here), here)
            own.resize(_OWN_WINDOW.boundedTo(screen.availableSize()))
            own.move(screen.availableGeometry().center() - own.rect().center())
            self.enlarged = None
            self.parts[name].show()
            self._arrange()
        self.own_windows[name].show()
        self.own_windows[name].raise_()

    def _attach(self, name: str) -> None:
        own = self.own_windows.pop(name, None)
        if own:
            self._arrange()
            own.hide()
            own.deleteLater()
            self._usual_sizes()

    def _usual_sizes(self) -> None:
        self._upper.setSizes([_MAP_WIDTH, _DIAGRAM_WIDTH, _DIAGRAM_WIDTH][: self._upper.count()])
        self._rows = {False: list(_ROWS), True: list(_LOW_ROWS)}
        self.root.setSizes(self._rows[self._low])

    def lower_panel(self, low: bool) -> None:
        """Switch the panel between its low height for the optimiser, and its tall one for
        tables.
        """
        if low != self._low and self.root.count() > 1 and all(self.root.sizes()):
            self._rows[self._low] = self.root.sizes()
            self.root.setSizes(self._rows[low])
            self._low = low

    def reset(self) -> None:
        """Go back to the usual layout."""
        self.enlarged = None
        for name in list(self.own_windows):
            self._attach(name)
        self._arrange()
        self._usual_sizes()
