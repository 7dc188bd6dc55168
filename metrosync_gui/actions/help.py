"""These are the commands of the Help menu."""

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from core.cli.arguments import installed_version
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.manual import Manual
from metrosync_gui.preferences import Preferences
from metrosync_gui.preview import FLIP_KEY
from metrosync_gui.widgets.fields import label, past_midnight
from metrosync_gui.widgets.messages import show_notes


def show_keys(parent: QWidget) -> None:
    """Show the list of gestures in the diagram."""
    form = Form(parent, tr("Mouse and keys in the diagram"))
    form.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
    form.form.setHorizontalSpacing(20)
    for gesture, effect in (
        (tr("Drag a train"), tr("moves all selected trains; Esc cancels")),
        (
            tr("Drag a handle"),
            tr("moves that time and the later ones (hollow: arrival, filled: departure)"),
        ),
        (tr("… with Ctrl, with Shift"), tr("moves that time alone; moves it and the earlier ones")),
        (
            tr("Ctrl+click, Shift+drag"),
            tr("adds a train to the selection; selects with a rubber band"),
        ),
        (tr("Double click, Enter"), tr("opens the train's sheet")),
        (tr("Drag the background"), tr("pans")),
        (tr("Space+drag, middle button"), tr("pans from anywhere, and never moves a train")),
        (tr("Wheel"), tr("zooms; with Ctrl only time, with Shift only distance")),
        (tr("Wheel over the names"), tr("scrolls along the line")),
        (tr("← →"), tr("nudges by 5 s; with Shift by 60 s, with Ctrl by 1 s")),
        (tr("↑ ↓"), tr("selects the train before or after")),
        (tr("Shift+↑ ↓"), tr("steps through the train's handles, for ← → to move")),
        (FLIP_KEY, tr("flips between the plan and the optimiser's proposal")),
        (
            tr("On the map: N, Enter"),
            tr("steps through the interchanges, the worst first; opens one"),
        ),
    ):
        form.add(gesture, label(effect))
    form.explain(past_midnight())
    form.open()


def show_manual(parent: QWidget) -> None:
    """Show the manual in one window, which stays open beside the work."""
    manual = parent.findChild(Manual) or Manual(parent)
    manual.show()
    manual.raise_()


def choose_language(parent: QWidget, language: str) -> None:
    """Set the language for the next start. An empty one follows the system.

    The note is in both languages, as the user may read only one.
    """
    Preferences().setValue("language", language)
    show_notes(
        parent,
        "The language changes when MetroSync is next started.",
        "重新启动 MetroSync 后，语言设置生效。",
    )


def show_about(parent: QWidget) -> None:
    """Show the version, and the source paper."""
    show_notes(
        parent,
        f"MetroSync {installed_version()}",
        tr("Synchronises transfers between metro lines. It works offline."),
        tr(
            "The model follows Guo, Sun, Wu, Jin, Zhou and Gao, “Multiperiod-based timetable "
            "optimization for metro transit networks”."
        ),
    )
