"""These are the commands of the Trains menu."""

from PySide6.QtWidgets import QLineEdit, QWidget

from core.measures.live.shifts import best_shift
from core.model.editing import services, trains
from core.model.editing.baseline import restore, set_baseline
from core.model.editing.edits import Splice
from core.model.editing.trains import MAX_ADDED
from core.model.lookups.service_grid import with_later_trains
from core.model.values.clock import DAY, format_time
from core.text import tr, trn
from metrosync_gui.diagram.editor import Editor
from metrosync_gui.dialogs.choosing import choose
from metrosync_gui.dialogs.form import Form
from metrosync_gui.dialogs.service import direction_names
from metrosync_gui.document import Document
from metrosync_gui.widgets.fields import Choice, TimeField, complete_with, number
from metrosync_gui.widgets.status import StatusBar


class TrainActions:
    """These are the Trains menu's commands. Most act on the selected trains, as one undo step."""

    def __init__(
        self, parent: QWidget, document: Document, editor: Editor, status: StatusBar
    ) -> None:
        self._parent = parent
        self._document = document
        self._editor = editor
        self._status = status

    def _add(self, text: str, edit: Splice) -> None:
        document = self._document
        document.apply(text, edit)
        first = document.table.index[edit.add.trains[0].id]
        document.reveal(int(document.table.origins[first]))
        document.select_ids(edit.add.index)

    def add(self) -> None:
        """Add one train, at a time that is asked for."""
        document = self._document
        line = self._document.line
        direction = Choice(direction_names(document, line), self._editor.directions[0])
        middle = sum(self._editor.times_in_view()) / 2
        leaves = TimeField(max(0, round(middle / 60) * 60))
        title = tr("Add train")

        def apply() -> None:
            edit = services.add_train(document.project, line, direction.value, leaves.value)
            self._add(title, edit)

        form = Form(self._parent, title, apply)
        form.add(tr("Direction"), direction)
        form.add(tr("Leaves its origin at"), leaves)
        form.open()

    def copy(self) -> None:
        """Copy the selected trains, each to run behind its model."""
        edit = trains.copy_behind(self._document.project, self._document.selected)
        self._add(tr("Copy trains"), edit)

    def repeat(self) -> None:
        """Make several copies of the selected trains, a headway apart."""
        document = self._document
        headway = number(trains.USUAL_HEADWAY, -DAY, DAY)
        count = number(3, 1, MAX_ADDED, "")

        def apply() -> None:
            shifts = [headway.value() * turn for turn in range(1, count.value() + 1)]
            self._add(tr("Repeat trains"), trains.copy(document.project, document.selected, shifts))

        form = Form(self._parent, tr("Repeat at a headway"), apply)
        form.add(tr("Headway (negative: earlier)"), headway)
        form.add(tr("Copies"), count)
        form.open()

    def delete(self) -> None:
        """Delete the selected trains from this plan; the baseline keeps them."""
        edit = trains.delete(self._document.table, self._document.selected)
        self._document.apply(tr("Delete trains"), edit)

    def toggle_lock(self) -> None:
        """Lock the selected trains or, if all of them are locked, unlock them."""
        document = self._document
        lock = not document.index.locked[document.selected].all()
        title = tr("Lock trains") if lock else tr("Unlock trains")
        document.apply(title, trains.lock(document.table, document.selected, lock))

    def space_evenly(self) -> None:
        """Space the selected trains evenly between the first and the last of each direction."""
        edit = trains.space_evenly(self._document.table, self._document.selected)
        self._document.apply(tr("Space evenly"), edit)

    def best_time(self) -> None:
        """Move the selected trains by the shift within the rules that wins most syncs."""
        document = self._document
        events = document.table.events(trains.unlocked(document.table, document.selected))
        best = best_shift(document.live, events, document.project.settings.rules_for(document.line))
        if best is None:
            self._status.say(tr("No shift of the whole train keeps every rule."))
        elif best[0] == 0:
            self._status.say(tr("No shift within the rules wins a sync."))
        else:
            shift, gain = best
            document.apply(tr("Best time"), trains.shift(document.table, events, shift))
            self._status.say(
                trn(
                    "Moved by {shift:+} s: {count:+} sync.",
                    "Moved by {shift:+} s: {count:+} syncs.",
                    gain,
                    shift=shift,
                )
            )

    def restore(self) -> None:
        """Give the selected trains their standard times and calls again."""
        edit = restore(self._document.project, self._document.selection)
        self._document.apply(tr("Restore to baseline"), edit)

    def restore_deleted(self) -> None:
        """Bring back one of the line's deleted trains, or all."""
        document = self._document
        gone = trains.deleted(document.project, document.line)
        if not gone:
            self._status.say(tr("No train of this line has been deleted."))
            return
        options = {"": tr("All {count}", count=len(gone))} | {name: name for name in gone}

        title = tr("Restore deleted trains")

        def bring_back(name: str) -> None:
            document.apply(title, restore(document.project, [name] if name else gone))

        question = tr("Which of this line's deleted trains should come back?")
        choose(self._parent, title, question, options, bring_back)

    def switch_off(self) -> None:
        """Cancel the selected trains in this plan. They keep their times."""
        edit = trains.switch_off(self._document.project, self._document.selected)
        self._document.apply(tr("Cancel in this plan"), edit)

    def switch_on(self) -> None:
        """Have one of the cancelled trains run again, or all."""
        document = self._document
        off = self._document.project.switched_off
        leaves = off.times[off.origins].tolist()
        network = document.project.network
        options = {"": tr("All {count}", count=len(off))}
        for train, time in zip(off.trains, leaves, strict=True):
            options[train.id] = f"{network.line(train.line).name}  {train.id}  {format_time(time)}"
        title = tr("Run again")

        def run_again(name: str) -> None:
            chosen = [name] if name else list(off.index)
            document.apply(title, trains.switch_on(document.project, chosen))

        question = tr("Which of this plan's trains should run again?")
        choose(self._parent, title, question, options, run_again)

    def set_baseline(self) -> None:
        """Make this plan the baseline, from which changes are measured from now on."""
        document = self._document
        edit = document.worked_out(lambda: set_baseline(document.project))
        document.apply(tr("Set as baseline"), edit)

    def select_later(self) -> None:
        """Add the later trains of the same directions."""
        document = self._document
        document.select(with_later_trains(document.index, document.live.times, document.selected))

    def select_all(self) -> None:
        """Select all trains of the directions that are drawn."""
        drawn = self._editor.drawn
        if drawn:
            self._document.select(drawn.trains[self._editor.shown()].tolist())

    def find(self) -> None:
        """Find a train by its number or its id."""
        document = self._document
        field = QLineEdit()
        names = [name for train in document.table.trains for name in (train.id, train.number)]
        complete_with(field, filter(None, names))

        def show() -> None:
            train = trains.find(document.table, field.text())
            document.reveal(int(document.table.origins[train]))

        form = Form(self._parent, tr("Find train"), show, tr("Find"))
        form.add(tr("Train number"), field)
        form.open()
