"""Any sequence of the window's own actions loses nothing."""

import tempfile
import uuid
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox
from support.editing import turn_short
from support.feeds import listing
from support.windows import settled

from core.api import Params, example, open_file, write_file
from core.errors import InputError
from core.formats.ridership.loading import load_trips
from core.measures.figures.evaluation import Evaluation
from core.measures.live.conflict_texts import describe, new_conflicts
from core.model.editing.building import join_stations
from core.model.values.alteration import Alteration
from core.model.values.days import published_views, with_days
from core.model.values.tree import new_day
from metrosync_gui.dialogs.alteration import stations_along
from metrosync_gui.window import Window

FILES = st.sampled_from(["a.metrosync", "b.metrosync"])
LEAVING = st.sampled_from(["Save", "Don't save", "Cancel"])
RESULT = st.sampled_from(["Accept them", "Discard them"])
TRAINS = st.integers(0, 19)


def two_days():
    """The days differ in their trains, so that numbers from one mean nothing on the other."""
    project = load_trips(example(), "even").project
    saturday = new_day(
        "Sat", project.baseline.take([n for n in range(len(project.baseline)) if n % 7 != 6])
    )
    return with_days(project, [replace(project.tree.days[0], name="Mon-Fri"), saturday])


def plans_in_order(project):
    return (
        [day.plans for day in project.tree.days],
        project.network.stations,
        project.settings.line_rules,
    )


def plans_by_id(project):
    """What each plan runs."""
    return {
        p.id: (p.timetable.trains, p.timetable.times.tobytes(), p.links)
        for day in project.tree.days
        for p in day.plans
    }


def test_no_sequence_of_actions_loses_work(prepared, qtbot, user, tmp_path):  # noqa: C901 (it holds a class)
    class Dispatcher(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.folder = Path(tempfile.mkdtemp(dir=tmp_path))
            self.on_disk = {}  # what each file must hold
            # The files that someone else has written since the window read them.
            self.others = set()
            self.start_window()

        def start_window(self):
            self.window = window = Window(two_days())
            self.document = window.document
            self.baselines = self.all_baselines()
            window.optimiser.controls.set_params(Params(iterations=2))
            window.show()
            window.status.messageChanged.connect(self.saved)

        def all_baselines(self):
            return [day.baseline for day in self.document.project.tree.days]

        @contextmanager
        def changing_only(self, plan_id):
            before = plans_by_id(self.document.project)
            yield
            after = plans_by_id(self.document.project)
            assert all(
                before[own] == after[own] for own in before.keys() & after.keys() - {plan_id}
            )

        def saved(self, message):
            if message.startswith("Saved"):
                path = self.document.path
                assert (
                    path not in self.others
                    or path == user.path
                    or "Replace it anyway" in user.given
                )
                self.on_disk[path] = self.document.project
                self.others.discard(path)

        def do(self, act, *answers, path=None):
            """Returns what was answered."""
            self.window.status.clearMessage()
            user.willing = answers
            user.given = []
            user.path = path and self.folder / path
            result = self.window.menus.actions[act].trigger() if isinstance(act, str) else act()
            qtbot.waitUntil(lambda: not self.window.tasks.running, timeout=60_000)
            while isinstance(box := QApplication.activeModalWidget(), QMessageBox):
                assert "was not saved" not in box.text()
                box.accept()
            return result

        def left(self, before, modified):
            """Unsaved work is gone only if the user said so."""
            assert (
                not modified
                or "Don't save" in user.given
                or "Save" in user.given
                or self.document.project is before
            )

        @rule(train=TRAINS, action=st.sampled_from(["best", "lock", "copy", "delete", "restore"]))
        def edit(self, train, action):
            self.document.select([train % len(self.document.table)])
            with self.changing_only(self.document.project.plan_id):
                self.do(action)

        @rule(choice=st.integers(0, 9))
        def look(self, choice):
            document = self.document
            history = self.document.history
            before = (
                plans_by_id(document.project),
                history.count(),
                history.index(),
                document.modified,
            )
            published = [view.plan_id for view in published_views(document.project)]
            document.look_at(list(before[0])[choice % len(before[0])])
            assert (
                plans_by_id(document.project),
                history.count(),
                history.index(),
                document.modified,
            ) == before
            assert [view.plan_id for view in published_views(document.project)] == published

        @rule(choice=st.integers(0, 3))
        def look_at_a_line(self, choice):
            lines = self.document.project.network.lines
            self.document.focus(line=lines[-choice % len(lines)].id)
            self.window.grab()

        @precondition(lambda self: self.document.project.has_several_days)
        @rule(answer=st.sampled_from(["Accept them", "Go on without them"]))
        def apply_to_like_days(self, answer):
            self.do("like_days", answer, "Accept anyway")
            dialog = settled(qtbot, user.dialog())
            before = self.document.project.plan_in_view
            dialog.accept()
            dialog.reject()
            assert self.document.project.plan_in_view == before

        @rule()
        def add_interchange(self):
            first, *_, last = self.document.project.network.stations
            with suppress(InputError):
                self.do(
                    lambda: self.document.apply(
                        "Join", join_stations(self.document.project, first.id, last.id, 60)
                    )
                )

        @rule(train=TRAINS)
        def turn_short(self, train):
            table = self.document.table
            with suppress(InputError), self.changing_only(self.document.project.plan_id):
                self.do(
                    lambda: self.document.apply(
                        "Turn short", turn_short(table, train % len(table), 0, 1)
                    )
                )

        @rule()
        def print_departure_sheets(self):
            pending = self.window.optimiser.result and self.window.optimiser.proposal.home(
                self.document.project
            )
            changes = pending and self.window.optimiser.proposal.merged(pending)[0].changes(pending)
            self.do("picture", "Go on without them")
            user.dialog().reject()
            assert bool(user.given) == bool(changes)

        @invariant()
        def the_figures_and_the_demand_are_those_of_the_plan_in_view(self):
            project = self.document.project
            live = self.document.live
            assert live.figures.syncs_day == Evaluation(project).figures().syncs_day
            assert sorted(describe(live.index, each) for each in live.conflicts) == sorted(
                new_conflicts(project)
            )
            assert {(band.source, band.target) for band in project.demand} <= {
                (transfer.source, transfer.target) for transfer in project.network.transfers
            }

        @rule(action=st.sampled_from(["keep_plan", "rename_plan", "delete_plan", "publish_plan"]))
        def manage_plans(self, action):
            with self.changing_only(None):
                self.do(action)
                if action in ("keep_plan", "rename_plan"):
                    (dialog := user.dialog()).findChild(QLineEdit).setText(uuid.uuid4().hex)
                    dialog.accept()

        @rule()
        def add_table(self):
            (self.folder / "new.csv").write_text(
                "station,x1,x2\nNorth,9:00,9:10\nSouth,9:04,9:14\nEast,9:09,9:19\n"
            )
            self.do("add_table", "Add only the others", path="new.csv")
            user.dialog().accept()
            self.do(lambda: None)
            assert sum(train.line == "new" for train in self.document.table.trains) == 2
            self.baselines = self.all_baselines()

        @rule(answer=st.sampled_from(["Accept them", "Go on without them"]))
        def export(self, answer):
            in_view = self.document.project.plan_id
            path = self.folder / "out.csv"
            path.unlink(missing_ok=True)
            self.do("export", answer, "Accept anyway")
            self.do(user.dialog().accept, "Export anyway", path=path.name)
            assert self.document.project.plan_id == in_view
            assert listing(open_file(path).project) == listing(self.document.project)

        @rule(row=st.integers(1, 3), seconds=st.integers(1, 50), respell=st.booleans())
        def edit_line(self, row, seconds, respell):
            self.do("edit_line")
            name, dwell, *_ = (dialog := user.dialog()).cells()[row]
            dwell.setValue(seconds)
            name.setText(name.text() + "x" * respell)
            with self.changing_only(self.document.project.plan_id):
                dialog.accept()
            dialog.reject()

        @rule(line=st.sampled_from(["", "L1", "L3"]), shift=st.sampled_from([10, 600]))
        def change_rules(self, line, shift):
            self.do("rules")
            (dialog := user.dialog()).scope.choose(line)
            dialog.fields["shift"][2](shift)
            dialog.accept()

        @rule(answer=RESULT)
        def optimise(self, answer):
            self.do("optimise", answer, "Optimise anyway")

        @rule(kind=st.sampled_from(["headway", "close", "skip", "slow"]), take_off=st.booleans())
        def alter(self, kind, take_off):
            project = self.document.project
            _, one, other, *_ = stations_along(project, "L1")
            new = Alteration(
                kind, "L1", one, other, "9:00", "9:30", {"headway": 400, "slow": 40}.get(kind)
            )
            change = (
                ([], project.alterations[:1]) if take_off and project.alterations else ([new], [])
            )
            with self.changing_only(project.plan_id):
                self.do(lambda: self.window.menus.service.propose(*change), "Discard them")
                self.do(self.window.proposals.accept)

        @rule(anyway=st.booleans())
        def accept(self, anyway):
            if proposal := self.window.optimiser.proposal:
                self.document.look_at(proposal.start.plan_id)
            conflicts = len(self.document.live.conflicts)
            with self.changing_only(proposal and proposal.start.plan_id):
                self.do("accept", *["Accept anyway"] * anyway)
            assert len(self.document.live.conflicts) <= conflicts or user.given == ["Accept anyway"]

        @rule(action=st.sampled_from(["undo", "redo"]))
        def step(self, action):
            history = self.document.history
            text = history.undoText() if action == "undo" else history.redoText()
            asked = text in ("Set as baseline", "Add a table")
            self.do(action)
            self.baselines = self.all_baselines() if asked else self.baselines

        @rule()
        def set_baseline(self):
            self.do("baseline")
            self.baselines = self.all_baselines()

        @rule(name=FILES, action=st.sampled_from(["save", "save_as"]), replace_it=st.booleans())
        def save(self, name, action, replace_it):
            self.do(
                action,
                *["Replace it anyway"] * replace_it,
                path=name if action == "save_as" or not self.document.path else None,
            )

        @rule(name=FILES)
        def someone_else_saves(self, name):
            path = self.folder / name
            self.on_disk[path] = replace(example(), name=f"Theirs {uuid.uuid4()}")
            write_file(self.on_disk[path], path)
            self.others.add(path)

        @precondition(lambda self: self.on_disk)
        @rule(choice=st.integers(0, 1), leaving=LEAVING, result=RESULT)
        def open(self, choice, leaving, result):
            path = sorted(self.on_disk)[choice % len(self.on_disk)]
            opened = self.document.opened
            before = self.document.project, self.document.modified
            self.do(
                lambda: self.window.files.open(path),
                leaving,
                result,
                path=None if self.document.path else "a.metrosync",
            )
            if self.document.opened != opened:
                self.left(*before)
                assert self.document.project == self.on_disk[path] and not self.document.modified
                self.baselines = self.all_baselines()
                self.others.discard(path)

        @rule(leaving=LEAVING, result=RESULT)
        def close(self, leaving, result):
            before = self.document.project, self.document.modified
            if self.do(
                self.window.close,
                leaving,
                result,
                path=None if self.document.path else "b.metrosync",
            ):
                assert not before[1] or {"Save", "Don't save"} & set(user.given)
                self.window.deleteLater()
                self.start_window()

        @invariant()
        def every_saved_file_opens_and_holds_what_was_saved(self):
            for path, project in self.on_disk.items():
                assert open_file(path).project == project

        @invariant()
        def a_clean_window_shows_its_file(self):
            path = self.document.path
            if path and not self.document.modified and path not in self.others:
                assert plans_in_order(self.document.project) == plans_in_order(self.on_disk[path])

        @invariant()
        def the_baseline_changes_only_when_asked(self):
            assert self.all_baselines() == self.baselines

        def teardown(self):
            self.window.optimiser.discard()
            self.document.history.setClean()
            self.window.close()
            self.window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.DeferredDelete)

    limits = settings(
        max_examples=10,
        stateful_step_count=35,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    run_state_machine_as_test(seed(2014)(Dispatcher), settings=limits)
