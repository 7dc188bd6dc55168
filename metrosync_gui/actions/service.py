"""These are the commands of the Service menu. Each change is shown as a proposal first."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from core.alterations.applying import with_alterations
from core.alterations.resolving import Changed, resolved
from core.alterations.surroundings import surroundings
from core.alterations.wording import sentence
from core.analysis.day_ends import Hold, hold_sentence
from core.errors import InputError
from core.formats.alterations import read_alterations
from core.measures.live.holds import hold
from core.model.editing.trains import USUAL_HEADWAY
from core.model.values.alteration import Alteration
from core.model.values.project import Project
from core.progress import Progress
from core.text import tr, trn
from metrosync_gui.bars.proposal import Request
from metrosync_gui.diagram.areas import Marked
from metrosync_gui.dialogs.alteration import AlterationDialog, AlterationList, stations_along
from metrosync_gui.dialogs.service import ServiceDialog
from metrosync_gui.widgets.messages import file_to_open, table_filter
from metrosync_gui.workspace import Workspace

_QUARTER_HOUR = 900  # seconds; the times that are filled in are rounded to it


def _altered(
    added: Sequence[Alteration],
    taken_off: Collection[Alteration],
    project: Project,
    progress: Progress,
) -> Changed:
    kept = [each for each in project.alterations if each not in taken_off]
    return with_alterations(project, [*kept, *added], progress)


class ServiceActions:
    """These are the commands of the Service menu, which act on the plan in view."""

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._document = window.document
        window.diagram.editor.marked.connect(self.alter_marked)
        window.conflicts.resolve_wanted.connect(self.resolve)
        window.optimiser.resolve_wanted.connect(self.resolve)
        window.analysis.day_ends.hold_wanted.connect(self.hold)

    def _propose(self, request: Request) -> None:
        window = self._window
        in_view = self._document.project.plan_id
        if window.settle():
            self._document.look_at(in_view)
            window.optimiser.abandon()
            window.offer.hide()
            window.proposals.propose(request)
            window.show_diagram()

    def alter(self) -> None:
        """Ask what happens on the line in view. The times that the diagram shows are filled in."""
        stations = list(stations_along(self._document.project, self._document.line))
        if not stations:
            raise InputError(tr("The line has no stations yet"))
        in_view = self._window.diagram.editor.times_in_view()
        start, end = (max(0, round(time / _QUARTER_HOUR) * _QUARTER_HOUR) for time in in_view)
        self.alter_marked(Marked("", stations[-1], start, max(end, start + _QUARTER_HOUR)))

    def alter_marked(self, marked: Marked) -> None:
        """Ask what happens in a rectangle of the diagram."""
        line = self._document.line
        filled_in = Alteration("headway", line, *marked, USUAL_HEADWAY)
        AlterationDialog(
            self._window, self._document, lambda new: self.propose([new]), filled_in
        ).open()

    def propose(self, added: Sequence[Alteration], taken_off: Sequence[Alteration] = ()) -> None:
        """Propose some alterations, in place of some of the plan's."""
        project = self._document.project
        described = "; ".join(sentence(project, each) for each in added or taken_off)
        if not added:
            described = tr("to take off “{alteration}”", alteration=described)
        title = tr("Change the service") if added else tr("Take off an alteration")
        changed = [*added, *taken_off]
        make = partial(_altered, added, taken_off)
        self._propose(Request(title, described, make, partial(self._offer_search, changed)))
        self._document.focus(line=changed[0].line)
        self._window.diagram.editor.bring_into_view(*changed[0].span)

    def _offer_search(self, alterations: Sequence[Alteration]) -> None:
        window = self._window
        project = self._document.project
        if not project.network.transfers:
            return
        lines, within = surroundings(project, alterations)

        def search() -> None:
            self._document.look_at(project.plan_id)
            window.show_panel(window.optimiser)
            window.optimiser.start(lambda params: replace(params, lines=lines, within=within))

        offer = tr("Next: win the transfers back, by retiming just the trains around this change.")
        window.offer.offer(offer, tr("Optimise around it"), search)

    def list_alterations(self) -> None:
        """Show the plan's alterations, to change one or take it off."""

        def change(old: Alteration) -> None:
            def propose(new: Alteration) -> None:
                self.propose([new], [old])

            AlterationDialog(self._window, self._document, propose, old, False).open()

        def take_off(old: Alteration) -> None:
            self.propose([], [old])

        AlterationList(self._window, self._document.project, change, take_off).open()

    def read_table(self) -> None:
        """Propose the alterations that a file lists."""
        path = file_to_open(self._window, tr("Read alterations"), table_filter())
        if path:
            project = self._document.project
            listed, notes = self._window.tasks.finish(
                lambda _progress: read_alterations(path, project)
            )
            self._window.notes.post(notes)
            self.propose(listed)

    def generate(self) -> None:
        """Ask for a day's bands of headways.

        They take the place of the headways that the line was given before.
        """

        def propose(bands: list[Alteration]) -> None:
            alterations = self._document.project.alterations
            earlier = (each for each in alterations if each.line == bands[0].line)
            headways = (old for old in earlier if old.kind == "headway")
            replaced = [old for old in headways if any(map(old.overlaps, bands))]
            self.propose(bands, replaced)

        ServiceDialog(self._window, self._document, propose).open()

    def resolve(self) -> None:
        """Propose the least movement that clears the plan's new conflicts."""
        count = len(self._document.live.conflicts)
        if not count:
            self._window.status.say(tr("There are no conflicts to resolve."))
            return
        described = trn(
            "the least movement that clears {count:,} conflict",
            "the least movement that clears {count:,} conflicts",
            count,
        )
        self._propose(Request(tr("Resolve conflicts"), described, resolved))

    def hold(self, held: Hold) -> None:
        """Propose to hold a last train for a connection."""
        table = self._document.table
        train = table.trains[self._document.index.train_at(held.departure)]
        nth_event = held.departure - table.span(table.index[train.id]).start

        def make(project: Project, _progress: Progress) -> Changed:
            now = project.timetable
            number = now.find(train.id)
            if number is None or not now.same_calls(number, table, table.index[train.id]):
                raise InputError(tr("Train {train} no longer runs as it did", train=train.id))
            edit = hold(now, now.span(number).start + nth_event, held.seconds)
            return Changed(edit.apply(project), [])

        self._document.reveal(held.departure)
        self._propose(Request(tr("Hold a train"), hold_sentence(self._document.index, held), make))
