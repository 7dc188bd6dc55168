"""The Trains menu."""

import numpy as np
from PySide6.QtWidgets import QLineEdit, QWidget

from core.errors import InputError
from core.measures.shifts import shift_profile
from core.model import services, trains
from core.model.clock import format_time
from core.model.edits import Splice
from core.model.sheet import service_sheet
from core.model.trains import MAX_ADDED
from core.text import tr
from metrosync_gui.diagram.editor import Editor
from metrosync_gui.dialogs.choosing import choose
from metrosync_gui.dialogs.form import Form
from metrosync_gui.dialogs.service import direction_names
from metrosync_gui.document import Document
from metrosync_gui.widgets.fields import Choice, TimeField, complete_with, number
from metrosync_gui.widgets.status import StatusBar

_USUAL_HEADWAY = 300


class TrainActions:
    def __init__(self, parent: QWidget, document: Document, editor: Editor, status: StatusBar) -> None:
        self._parent, self._document, self._editor, self._status = parent, document, editor, status

    def _add(self, text: str, edit: Splice) -> None:
        document = self._document
        document.apply(text, edit)
        document.reveal(document.table.span(document.table.index[edit.add.trains[0].id]).start + 1)
        document.select_ids(edit.add.index)

    def add(self) -> None:
        document, line = self._document, self._document.line
        direction = Choice(direction_names(document, line), self._editor.directions[0])
        leaves = TimeField(max(0, round(sum(self._editor.viewRange()[0]) / 120) * 60))
        form = Form(
            self._parent,
            tr("Add train"),
            lambda: self._add(
                tr("Add train"), services.add_train(document.project, line, direction.value, leaves.value)
            ),
        )
        form.add(tr("Direction"), direction)
        form.add(tr("Leaves its origin at"), leaves)
        form.open()

    def _gap_behind(self) -> int:
        """The headway after the last selected train."""
        document = self._document
        leaves = document.table.times[document.table.origins]
        last = max(document.selected, key=leaves.__getitem__)
        later = leaves[(document.index.train_service == document.index.train_service[last]) & (leaves > leaves[last])]
        return int(later.min() - leaves[last]) if len(later) else 2 * _USUAL_HEADWAY

    def copy(self) -> None:
        self._add(
            tr("Copy trains"),
            trains.copy(self._document.project, self._document.selected, [max(1, self._gap_behind() // 2)]),
        )

    def repeat(self) -> None:
        document, headway, count = self._document, number(_USUAL_HEADWAY, -86_400, 86_400), number(3, 1, MAX_ADDED, "")

        def apply() -> None:
            shifts = [headway.value() * turn for turn in range(1, count.value() + 1)]
            self._add(tr("Repeat trains"), trains.copy(document.project, document.selected, shifts))

        form = Form(self._parent, tr("Repeat at a headway"), apply)
        form.add(tr("Headway (negative: earlier)"), headway)
        form.add(tr("Copies"), count)
        form.open()

    def delete(self) -> None:
        self._document.apply(tr("Delete trains"), trains.delete(self._document.table, self._document.selected))

    def turn_short(self) -> None:
        document, train = self._document, self._document.selected[0]
        events = document.table.events([train])[1::2].tolist()
        calls = {
            n: f"{document.index.station_name(event)}  {format_time(int(document.table.times[event]))}"
            for n, event in enumerate(events)
        }
        first, last = Choice(calls, 0), Choice(calls, len(calls) - 1)
        form = Form(
            self._parent,
            tr("Turn short"),
            lambda: document.apply(tr("Turn short"), trains.turn_short(document.table, train, first.value, last.value)),
        )
        form.add(tr("Start at"), first)
        form.add(tr("End at"), last)
        form.open()

    def toggle_lock(self) -> None:
        document = self._document
        lock = not document.index.locked[document.selected].all()
        document.apply(
            tr("Lock trains") if lock else tr("Unlock trains"), trains.lock(document.table, document.selected, lock)
        )

    def space_evenly(self) -> None:
        self._document.apply(tr("Space evenly"), trains.space_evenly(self._document.table, self._document.selected))

    def best_time(self) -> None:
        document = self._document
        events, rules = (
            document.table.events(trains.unlocked(document.table, document.selected)),
            document.project.settings.rules_for(document.line),
        )
        drifted = int(np.abs(document.table.times[events] - document.table.base[events]).max())
        profile = shift_profile(document.live.watch, events, rules.shift + drifted)
        if (best := profile.best(rules.step)) is None:
            self._status.say(tr("No shift of the whole train keeps every rule."))
        elif best == 0:
            self._status.say(tr("No shift within the rules wins a sync."))
        else:
            document.apply(tr("Best time"), trains.shift(document.table, events, best))
            self._status.say(
                tr(
                    "Moved by {shift:+} s: {gain:+|sync|syncs}.",
                    shift=best,
                    gain=int(profile.gain[best - profile.shifts[0]]),
                )
            )

    def restore(self) -> None:
        self._document.apply(
            tr("Restore to baseline"), trains.restore(self._document.project, self._document.selection)
        )

    def restore_deleted(self) -> None:
        document = self._document
        gone = [
            train.id
            for train in document.project.baseline.trains
            if train.line == document.line and train.id not in document.table.index
        ]
        if not gone:
            self._status.say(tr("No train of this line has been deleted."))
            return
        options = {"": tr("All {count}", count=len(gone))} | {name: name for name in gone}

        def bring_back(name: str) -> None:
            document.apply(tr("Restore deleted trains"), trains.restore(document.project, [name] if name else gone))

        choose(
            self._parent,
            tr("Restore deleted trains"),
            tr("Which of this line's deleted trains should come back?"),
            options,
            bring_back,
        )

    def set_baseline(self) -> None:
        self._document.apply(tr("Set as baseline"), trains.set_baseline(self._document.project))

    def select_later(self) -> None:
        document, chosen = self._document, set(self._document.selected)
        for service in np.unique(document.index.train_service[document.selected]).tolist():
            order = service_sheet(document.index, service, document.live.times).trains.tolist()
            chosen.update(order[min(order.index(train) for train in chosen & set(order)) :])
        document.select(chosen)

    def select_all(self) -> None:
        if drawn := self._editor.drawn:
            self._document.select(drawn.trains[self._editor.shown()].tolist())

    def find(self) -> None:
        document, field = self._document, QLineEdit()
        complete_with(field, (name for train in document.table.trains for name in (train.id, train.number) if name))

        def show() -> None:
            text = field.text().strip().casefold()
            names = [(train.id.casefold(), train.number.casefold()) for train in document.table.trains]
            found = [n for n, pair in enumerate(names) if text in pair] or [
                n for n, pair in enumerate(names) if text in pair[0] or text in pair[1]
            ]
            if not text or not found:
                raise InputError(tr("There is no train “{train}”", train=field.text()))
            document.reveal(document.table.span(found[0]).start + 1)

        form = Form(self._parent, tr("Find train"), show, tr("Find"))
        form.add(tr("Train number"), field)
        form.open()
