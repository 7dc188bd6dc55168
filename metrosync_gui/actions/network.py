"""These are the commands of the Network menu."""

from PySide6.QtWidgets import QWidget

from core.errors import InputError
from core.model.editing import building
from core.model.lookups.names import station_names
from core.model.values.network import Station
from core.text import tr
from metrosync_gui.dialogs.choosing import choose
from metrosync_gui.dialogs.network import InterchangeDialog, LineDialog, StationDialog
from metrosync_gui.document import Document
from metrosync_gui.network_map.view import MapView
from metrosync_gui.widgets.messages import show_error


class NetworkActions:
    """These are the commands of the Network menu. Each is one undo step."""

    def __init__(self, parent: QWidget, document: Document, network_map: MapView) -> None:
        self._parent = parent
        self._document = document
        self._map = network_map

    def add_station(self) -> None:
        """Add a station, for which the map finds a point."""
        StationDialog(self._parent, self._document, Station("", ""), {}).open()

    def add_station_at(self, east: float, north: float) -> None:
        """Add a station at a point on the map, in kilometres."""
        station = Station("", "", map_point=(east, north))
        StationDialog(self._parent, self._document, station, self._map.fixed_points()).open()

    def edit_station(self, station: str) -> None:
        """Edit the station with this id."""
        network = self._document.project.network
        StationDialog(self._parent, self._document, network.station(station), {}).open()

    def _stations(self) -> dict[str, str]:
        """Return all stations' names by their ids, with the one in view first."""
        names = station_names(self._document.project.network)
        return dict(sorted(names.items(), key=lambda item: item[0] != self._document.station))

    def choose_station_to_edit(self) -> None:
        """Ask which station to edit, for those who do without the mouse."""
        question = tr("Which station? You can also double-click one on the map.")
        choose(self._parent, tr("Edit station"), question, self._stations(), self.edit_station)

    def delete_station(self) -> None:
        """Ask for a station, and delete it."""

        def delete(station: str) -> None:
            try:
                edit = building.delete_station(self._document.project, station)
                self._document.apply(tr("Delete station"), edit)
            except InputError as error:
                show_error(self._parent, error)

        question = tr("Which station? No line may call at it.")
        choose(self._parent, tr("Delete station"), question, self._stations(), delete)

    def add_line(self) -> None:
        """Add a line from a list of its stations and times."""
        LineDialog(self._parent, self._document, None).open()

    def edit_line(self) -> None:
        """Edit the line in view."""
        line = self._document.project.network.line(self._document.line)
        LineDialog(self._parent, self._document, line).open()

    def delete_line(self) -> None:
        """Delete the line in view, on all days."""
        edit = building.delete_line(self._document.project, self._document.line)
        self._document.apply(tr("Delete line"), edit)

    def add_interchange(self) -> None:
        """Add an interchange between two stations."""
        InterchangeDialog(self._parent, self._document).open()

    def lay_out(self) -> None:
        """Forget the points on the map that stations were moved to."""
        project = self._document.project
        nowhere = dict.fromkeys(project.network.station_index)
        self._document.apply(tr("Lay out map"), building.move_stations(project, nowhere))
        self._map.fit()

    def clear_demand(self) -> None:
        """Take the demand away, so that every feeder counts the same."""
        self._document.apply(tr("Clear demand"), building.own_demand(self._document.project, ()))
