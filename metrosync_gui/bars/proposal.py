"""This shows a change of service that waits to be accepted, with what it would cost and win."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal

from core.alterations.resolving import Changed
from core.analysis.figures import whole_text
from core.errors import InputError
from core.measures.figures.headline import further_figures, headline_figures
from core.measures.figures.values import Figures
from core.model.values.days import fresh_plan_name, keep_as_plan, on_plan_id
from core.model.values.project import Project
from core.progress import Progress
from core.search.proposal import Proposal
from core.text import tr, trn
from metrosync_gui.bars.notes import Bar
from metrosync_gui.dialogs.choosing import ask_name
from metrosync_gui.document import Change, Document
from metrosync_gui.latest import LatestTask
from metrosync_gui.preview import Preview
from metrosync_gui.riders import Riders
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import ElidedLabel, button
from metrosync_gui.widgets.messages import ask, show_error, show_notes


class Request(NamedTuple):
    """This is a change to a plan, which can be made afresh whenever that plan has been edited."""

    title: str  # of its undo step
    description: str
    make: Callable[[Project, Progress], Changed]
    accepted: Callable[[], object] | None = None


def _made(request: Request, start: Project, progress: Progress) -> tuple[Proposal, list[str]]:
    changed = request.make(start, progress)
    return Proposal(start, changed.project), changed.notes


def _figure_texts(now: Figures, proposed: Figures) -> list[str]:
    figures = headline_figures() | further_figures()
    texts = []
    for figure in (figures[field] for field in ("vehicles", "train_km", "syncs_day")):
        change = figure.change(now, proposed)
        if change is not None:
            texts.append(f"{figure.name} {figure.change_text(change) if change else '±0'}")
    return texts


class ProposalBar(Bar):
    """This bar offers a change of service for acceptance.

    It holds one request at a time, and hands what that makes to the `preview`.
    """

    started = Signal()
    settled = Signal()  # the proposal was accepted or discarded
    noted = Signal(list)  # sentences for the notes bar

    def __init__(self, document: Document, tasks: Tasks, preview: Preview, riders: Riders) -> None:
        self.notes_button = button("", lambda: show_notes(self, *self.notes))
        self.keep_button = button(tr("Keep as a plan…"), lambda: self.keep())
        self.accept_button = button(tr("Accept"), lambda: self.accept())
        self.discard_button = button(tr("Discard"), lambda: self.discard())
        self.figures = ElidedLabel()
        super().__init__(
            self.notes_button,
            self.keep_button,
            self.accept_button,
            self.discard_button,
            below=self.figures,
        )
        self.close_button.hide()
        self._document = document
        self._tasks = tasks
        self._preview = preview
        self._riders = riders
        self._making = LatestTask(self, tasks, self._show)
        # The connection is queued, so that this comes after the result.
        self._making.ended.connect(self._ended, Qt.ConnectionType.QueuedConnection)
        self._plan_id = ""
        self._start: Project | None = None  # that the proposal is being made from
        self.request: Request | None = None
        self.proposal: Proposal | None = None
        self.notes: list[str] = []
        document.changed.connect(self._changed)
        riders.changed.connect(self._show_figures)

    def propose(self, request: Request) -> None:
        """Work a change to the plan in view out, and show it.

        It takes the place of one that was waiting.
        """
        self.discard()
        self.request = request
        self._plan_id = self._document.project.plan_id
        self.text.setText(tr("Proposed: {change}", change=request.description))
        self._make(self._document.project)
        self.started.emit()
        self.show()

    def _make(self, start: Project) -> None:
        assert self.request
        self._start = start
        self.proposal = None
        self.notes = []
        self._show_state()
        work = partial(_made, self.request, start)
        self._making.request(work, failed=self._failed, title=self.request.title)

    def _changed(self, change: Change) -> None:
        if self.request is None or change not in (Change.TIMES, Change.STRUCTURE, Change.PROJECT):
            return
        project = self._document.project
        is_outdated = self._start is not None and project.tree is not self._start.tree
        if change == Change.PROJECT or on_plan_id(project, self._plan_id) is None:
            self.discard()
        elif project.plan_id == self._plan_id and is_outdated:
            self._make(project)
        else:
            self._show_figures()

    def _failed(self, error: InputError) -> None:
        self.discard()
        show_error(self.window(), error)

    def _ended(self) -> None:
        if self.proposal is None and not self._making.busy:  # it was cancelled in the status bar
            self.discard()

    def _show(self, made: tuple[Proposal, list[str]]) -> None:
        self.proposal, self.notes = made
        self._preview.offer(self.proposal, final=True)
        self._show_state()

    def _show_state(self) -> None:
        for each in (self.accept_button, self.keep_button):
            each.setEnabled(self.proposal is not None)
        self.notes_button.setVisible(bool(self.notes))
        self.notes_button.setText(trn("⚠ {count} note…", "⚠ {count} notes…", len(self.notes)))
        self._show_figures()

    def _show_figures(self) -> None:
        live = self._preview.live
        if self.request is None:
            return
        if self._document.project.plan_id != self._plan_id:
            self.figures.setText(tr("This is for another day or plan than the one in view."))
        elif self.proposal is None or (live is None and self._preview.wanted):
            self.figures.setText(tr("Working…"))
        elif live:
            count = len(live.conflicts)
            texts = _figure_texts(self._document.live.figures, live.figures) + self._rider_texts()
            if count:
                texts.append(trn("{count:,} conflict", "{count:,} conflicts", count))
            else:
                texts.append(tr("No conflicts"))
            self.figures.setText("   ·   ".join(texts))

    def _rider_texts(self) -> list[str]:
        project = self._document.project
        now = self._riders.view
        proposed = self._riders.shown
        if project.trips is None:
            return []
        if now is None or proposed is None:
            return [tr("Riders: updating…")]
        hours = proposed.saving.hours_expected - now.saving.hours_expected
        saved = tr("Riders save {hours} h") if round(hours) >= 0 else tr("Riders lose {hours} h")
        texts = [saved.format(hours=whole_text(abs(hours)))]
        if round(proposed.saving.cut_off):
            texts.append(tr("{count} cut off", count=whole_text(proposed.saving.cut_off)))
        if any(line.capacity for line in project.network.lines):
            before = int((now.fullness > 1).sum())
            after = int((proposed.fullness > 1).sum())
            texts.append(tr("Overfull sections {before:,} → {after:,}", before=before, after=after))
        return texts

    def _current(self) -> Changed | None:
        """Bring the proposal's plan into view, and return that with the proposal taken."""
        request = self.request
        if request is None:
            return None
        self._document.look_at(self._plan_id)
        project = self._document.project
        if self.proposal and self.proposal.start.tree is project.tree:
            return Changed(self.proposal.proposed.changed(cursor=project.cursor), self.notes)
        self._making.cancel()
        try:
            return self._tasks.finish(partial(request.make, project), request.title)
        except InputError as error:
            self._failed(error)
            return None

    def accept(self) -> bool:
        """Give the proposal to its plan, as one undo step. Return whether that was done."""
        request = self.request
        changed = self._current()
        if request is None or changed is None:
            return False
        self.discard()
        self._document.change_to(request.title, changed.project)
        self.noted.emit(changed.notes)
        if request.accepted:
            request.accepted()
        return True

    def keep(self) -> None:
        """Make the proposal a plan of its own, and leave the plan that it was made for as it is."""
        changed = self._current()
        title = tr("Keep as a plan")

        def kept(name: str) -> None:
            assert changed
            project = keep_as_plan(self._document.project, name, changed.project.plan_in_view)
            self.discard()
            self._document.change_to(title, project)

        if changed:
            ask_name(self.window(), title, fresh_plan_name(self._document.project), kept)

    def discard(self) -> None:
        """Drop the proposal, if there is one."""
        if self.request is None:
            return
        self._making.cancel()
        self.request = None
        self.proposal = None
        self._preview.offer(None)
        self.hide()
        self.settled.emit()

    def settle(self, may_wait: bool = False) -> bool:
        """Ask what becomes of a proposal that is waiting.

        Return False if the user would rather not go on.

        If it `may_wait`, the user can go on without it, and it stays.
        """
        if self.request is None:
            return True
        question = tr("This has not been accepted: {change}", change=self.request.description)
        without = tr("Go on without it") if may_wait else tr("Discard it")
        answer = ask(self.window(), question, [tr("Accept it"), without])
        if answer == 0:
            in_view = self._document.project.plan_id
            accepted = self.accept()
            self._document.look_at(in_view)
            return accepted
        if answer is not None and not may_wait:
            self.discard()
        return answer is not None
