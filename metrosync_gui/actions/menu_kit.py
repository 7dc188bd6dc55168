"""This makes a window's commands, and keeps each enabled just when it can be used."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from core.errors import InputError
from metrosync_gui.document import Change
from metrosync_gui.theme import icon
from metrosync_gui.widgets.messages import show_error
from metrosync_gui.workspace import Workspace

Keys = QKeySequence.StandardKey
Need = Callable[[], object]


class MenuKit(QObject):
    """This makes a window's commands, and keeps each enabled just when it can be used.

    `actions` has each command by name.
    """

    def __init__(self, window: Workspace) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self.actions: dict[str, QAction] = {}
        self._needs: dict[QAction, Need] = {}
        self._icons: dict[QAction, str] = {}
        window.document.changed.connect(self._changed)

    def _listing(
        self, menu: QMenu, text: str, fill: Callable[[QMenu], None], need: Need | None = None
    ) -> QMenu:
        """Add a submenu that is filled as it opens."""
        listing = menu.addMenu(text)
        listing.aboutToShow.connect(lambda: fill(listing))
        if need:
            self._needs[listing.menuAction()] = need
        return listing

    def _one_of(
        self,
        menu: QMenu,
        names: Mapping[str, str],
        current: object,
        choose: Callable[[str], object],
    ) -> None:
        group = QActionGroup(self)
        for name, text in names.items():
            action = group.addAction(self._add(menu, name, text, partial(choose, name)))
            action.setCheckable(True)
            action.setChecked(name == current)

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        act: Callable[[], object],
        keys: str | Keys = "",
        need: Need | None = None,
        picture: str = "",
    ) -> QAction:
        def guarded() -> None:
            try:
                act()
            except InputError as error:
                show_error(self._window, error)

        action = menu.addAction(text)
        self.actions[name] = action
        if isinstance(keys, str):
            action.setShortcuts([QKeySequence(keys)])
        else:
            action.setShortcuts(QKeySequence.keyBindings(keys))
        action.triggered.connect(guarded)
        if need:
            self._needs[action] = need
        if picture:
            self._icons[action] = picture
        return action

    def _switch(self, menu: QMenu, name: str, text: str, target: QWidget, attribute: str) -> None:
        """Add an option that sets a flag of a view, and is remembered."""
        preferences = self._window.preferences

        def apply(on: bool) -> None:
            setattr(target, attribute, on)
            preferences.setValue(name, on)
            target.update()

        action = menu.addAction(text)
        self.actions[name] = action
        action.setCheckable(True)
        action.toggled.connect(apply)
        action.setChecked(bool(preferences.value(name, getattr(target, attribute), bool)))
        setattr(target, attribute, action.isChecked())

    def _pop_up(self, widget: QWidget, menu: QMenu) -> None:
        def show(where: QPoint) -> None:
            menu.popup(widget.mapToGlobal(where))

        widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        widget.customContextMenuRequested.connect(show)

    def _changed(self, change: Change) -> None:
        if change not in (Change.DRAG, Change.TIMES):
            for action, need in self._needs.items():
                action.setEnabled(bool(need()))
        if change in (Change.FOCUS, Change.PROJECT):
            for action, name in self._icons.items():
                action.setIcon(icon(name))
