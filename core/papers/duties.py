"""This finds which vehicle runs each train, and which trains it runs before and after."""

from itertools import pairwise

from core.measures.vehicles.fleet import Fleet, formations_of
from core.measures.vehicles.workings import named_workings
from core.model.lookups.index import Index


class Duties:
    """This tells which vehicle runs each train of a plan, named as in the Vehicles tab.

    Lines whose vehicles are not followed have none.
    """

    def __init__(self, index: Index) -> None:
        self.index = index
        fleet = Fleet(index, formations_of(index))
        named = named_workings(fleet, index.table.times)
        self.workings = {
            name: trains for name, trains in named.items() if fleet.followed[trains[0]]
        }
        self.vehicle = {train: name for name, trains in self.workings.items() for train in trains}
        self.next = {
            one: other for trains in self.workings.values() for one, other in pairwise(trains)
        }
        self.previous = {other: one for one, other in self.next.items()}
