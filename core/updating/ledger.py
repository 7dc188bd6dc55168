"""This lists what an update changes, carries over and drops."""

from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple

from core.analysis.finding import Finding
from core.text import tr, trn

_NAMED = 20  # losses in the notes; the list has them all


class Kind(Enum):
    """This tells what an entry is about, in the order in which the list shows them."""

    CLASH = auto()  # both sides changed it, and the user can choose
    DROPPED = auto()  # something of ours that the new timetable has no room for
    REMARK = auto()
    OPERATOR = auto()
    CARRIED = auto()


class Entry(NamedTuple):
    """This is one line of the list of what an update changes."""

    kind: Kind
    scope: str  # the day and the plan, or empty for the whole project
    subject: str
    detail: str

    @property
    def key(self) -> tuple[str, str]:
        """Return what a clash is known by when the user's choices are applied."""
        return self.scope, self.subject


class Ledger:
    """This lists what an update changes, carries over and drops.

    It also holds the user's choices, as they are asked for while it is filled.
    """

    def __init__(self, keep_ours: Collection[tuple[str, str]] | bool = ()) -> None:
        """`keep_ours` are the keys of the clashes in which our side wins, or True for all."""
        self.keep_ours = keep_ours
        self._entries: list[Entry] = []

    @property
    def entries(self) -> list[Entry]:
        """Return all the entries, by kind."""
        return sorted(dict.fromkeys(self._entries), key=lambda entry: entry.kind.value)

    def add(self, kind: Kind, scope: str, subject: str, detail: str) -> None:
        """Add an entry that is no clash to the list."""
        self._entries.append(Entry(kind, scope, subject, detail))

    def clash(self, scope: str, subject: str, detail: str) -> bool:
        """List a clash, and return whether our side wins it."""
        self.add(Kind.CLASH, scope, subject, detail)
        return self.keeps(self._entries[-1])

    def keeps(self, entry: Entry) -> bool:
        """Tell whether our side wins a clash."""
        return self.keep_ours if isinstance(self.keep_ours, bool) else entry.key in self.keep_ours

    def outcome(self, entry: Entry) -> str:
        """Say in a word or two what became of an entry."""
        if entry.kind == Kind.CLASH:
            return tr("Clash: ours is kept") if self.keeps(entry) else tr("Clash: ours is dropped")
        return {
            Kind.DROPPED: tr("Dropped"),
            Kind.REMARK: tr("Note"),
            Kind.OPERATOR: tr("The operator's change"),
            Kind.CARRIED: tr("Carried over"),
        }[entry.kind]

    def finding(self) -> Finding:
        """Return the list as a table."""
        rows = [
            (self.outcome(entry), entry.scope, entry.subject, entry.detail)
            for entry in self.entries
        ]
        return Finding(
            tr("Update"), (tr("Outcome"), tr("Day and plan"), tr("What"), tr("Detail")), rows
        )

    def notes(self) -> list[str]:
        """Return the list as sentences. Of many losses only the first are named."""
        losses = [entry for entry in self.entries if entry.kind in (Kind.CLASH, Kind.DROPPED)]
        others = [entry for entry in self.entries if entry.kind not in (Kind.CLASH, Kind.DROPPED)]
        notes = [
            f"{self.outcome(entry)}: {', '.join(filter(None, entry.key))}: {entry.detail}"
            for entry in (*others, *losses[:_NAMED])
        ]
        if len(losses) > _NAMED:
            notes.append(
                trn(
                    "{count:,} more is in the list (--list)",
                    "{count:,} more are in the list (--list)",
                    len(losses) - _NAMED,
                )
            )
        return notes
