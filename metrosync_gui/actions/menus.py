"""This lists every command, with its menu, shortcut and icon, and when it can be used."""

from functools import partial
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton, QWidget

from core.language import LANGUAGES
from core.text import tr
from metrosync_gui.actions.exports import ExportActions
from metrosync_gui.actions.files import FileActions
from metrosync_gui.actions.help import choose_language, show_about, show_keys, show_manual
from metrosync_gui.actions.imports import ImportActions
from metrosync_gui.actions.menu_kit import Keys, MenuKit
from metrosync_gui.actions.network import NetworkActions
from metrosync_gui.actions.plans import PlanActions
from metrosync_gui.actions.reshaping import ReshapingActions
from metrosync_gui.actions.service import ServiceActions
from metrosync_gui.actions.trains import TrainActions
from metrosync_gui.dialogs.network import CapacityDialog
from metrosync_gui.dialogs.rules import RulesDialog
from metrosync_gui.document import Change
from metrosync_gui.preview import FLIP_KEY
from metrosync_gui.workspace import Workspace


class Menus(MenuKit):
    """This fills the menu bar and the tool bar with every command."""

    def __init__(self, window: Workspace, files: FileActions) -> None:
        super().__init__(window)
        self._files = files
        self.imports = ImportActions(window)
        self.plans = PlanActions(window)
        self.trains = TrainActions(window, window.document, window.diagram.editor, window.status)
        self.network = NetworkActions(window, window.document, window.map)
        self.exports = ExportActions(window)
        self.service = ServiceActions(window)
        self.reshaping = ReshapingActions(window, window.document)
        self._file()
        self._edit()
        self._trains()
        self._service()
        self._network()
        self._riders()
        self._optimise()
        self._plans()
        self._view()
        self._help()
        self._toolbar()
        self._pop_up(window.diagram.editor, self._train_menu)
        self._pop_up(window.map, self._network_menu)
        self._pop_up(window.lines, self._network_menu)

        self._changed(Change.PROJECT)

    def _has_trains(self) -> int:
        return len(self._document.table)

    def _has_line(self) -> str:
        return self._document.line

    def _has_selection(self) -> int:
        return len(self._document.selection)

    def _has_stations(self) -> int:
        return len(self._document.project.network.stations)

    def _has_transfers(self) -> int:
        return len(self._document.project.network.transfers)

    def _has_several_days(self) -> bool:
        return self._document.project.has_several_days

    def _is_day_of_its_own(self) -> bool:
        return bool(self._document.project.day_in_view.day_type)

    def _has_other_plan(self) -> bool:
        project = self._document.project
        has_others = project.has_several_days or project.has_several_plans
        return bool(self._has_selection()) and has_others

    def _file(self) -> None:
        window = self._window
        files = self._files
        exports = self.exports
        menu = window.menuBar().addMenu(tr("&File"))
        add = partial(self._add, menu)
        add("new", tr("&New network"), files.new, Keys.New, picture="new")
        add("open", tr("&Open…"), files.choose_file, Keys.Open, picture="open")
        add("open_folder", tr("Open GTFS &folder…"), files.choose_folder)
        self.recent = self._listing(menu, tr("Open &recent"), self._list_recent)
        examples = menu.addMenu(tr("E&xamples"))
        for name, text in (
            ("sample", tr("&Sample network: three lines")),
            ("beijing-2014", tr("&Beijing about 2014: made-up times")),
        ):
            self._add(examples, name, text, partial(files.open_example, name))
        menu.addSeparator()
        add("save", tr("&Save"), files.save, Keys.Save, picture="save")
        add("save_as", tr("Save &as…"), files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        add("add_table", tr("A&dd a table to this project…"), self.imports.add_tables)
        add(
            "update",
            tr("&Update from a newer timetable…"),
            self.imports.update,
            need=self._has_trains,
        )
        add(
            "apply_times",
            tr("Apply &times from a table…"),
            self.imports.apply_times,
            need=self._has_trains,
        )
        add(
            "export",
            tr("&Export timetable…"),
            exports.timetable,
            "Ctrl+E",
            self._has_trains,
            "export",
        )
        add(
            "picture",
            tr("Export a paper or p&icture…"),
            exports.picture,
            "Ctrl+Shift+E",
            self._has_line,
        )
        add("pack", tr("&Hand over: all papers to a folder…"), exports.pack, need=self._has_trains)
        add("report", tr("Report for a &manager…"), exports.report, need=self._has_trains)
        add("print", tr("&Print…"), exports.print, Keys.Print, self._has_line, "print")
        menu.addSeparator()
        add("quit", tr("&Quit"), window.close, "Ctrl+Q")

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._window.preferences.recent_files():
            menu.addAction(str(path).replace("&", "&&"), partial(self._files.open, path))
        if menu.isEmpty():
            menu.addAction(tr("No recent files")).setEnabled(False)

    def _edit(self) -> None:
        history = self._document.history
        menu = self._window.menuBar().addMenu(tr("&Edit"))
        for name, action, keys in (
            ("undo", history.createUndoAction(self, tr("&Undo")), ["Ctrl+Z"]),
            ("redo", history.createRedoAction(self, tr("&Redo")), ["Ctrl+Y", "Ctrl+Shift+Z"]),
        ):
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.setToolTip(action.iconText())
            self.actions[name] = action
            self._icons[action] = name
            menu.addAction(action)
        menu.addSeparator()
        add = partial(self._add, menu)
        add("find", tr("&Find train…"), self.trains.find, Keys.Find, self._has_trains, "find")
        add(
            "select_all",
            tr("Select &all trains of the line"),
            self.trains.select_all,
            Keys.SelectAll,
            self._has_line,
        )
        menu.addSeparator()
        switch = partial(self._switch, menu)
        editor = self._window.diagram.editor
        switch("snap_step", tr("Snap to the &time step"), editor, "snap_to_step")
        switch(
            "snap_connection", tr("Snap to the nearest &connection"), editor, "snap_to_connection"
        )
        menu.addSeparator()
        add("baseline", tr("Set as &baseline"), self.trains.set_baseline, need=self._has_trains)

    def _trains(self) -> None:
        trains = self.trains
        some = self._has_selection
        menu = self._window.menuBar().addMenu(tr("&Trains"))
        self._train_menu = menu
        add = partial(self._add, menu)
        add("best", tr("&Best time for this train"), trains.best_time, "Ctrl+B", some)
        add("later", tr("Select this and all l&ater"), trains.select_later, "Ctrl+Shift+A", some)
        add("space", tr("Space &evenly"), trains.space_evenly, "Ctrl+Shift+B", lambda: some() >= 3)
        add("lock", tr("&Lock or unlock"), trains.toggle_lock, "Ctrl+L", some, "lock")
        menu.addSeparator()
        add("add_train", tr("A&dd train…"), trains.add, "Ctrl+T", self._has_line, "add")
        add("copy", tr("&Copy"), trains.copy, "Ctrl+D", some)
        add("repeat", tr("Repeat at a headwa&y…"), trains.repeat, "Ctrl+Shift+D", some)
        add(
            "copy_to",
            tr("Co&py to another day or plan…"),
            self.reshaping.copy_to,
            need=self._has_other_plan,
        )
        reshape = partial(self._add, menu.addMenu(tr("Change w&here they call")), need=some)
        reshape("short", tr("&Turn short…"), self.reshaping.turn_short)
        reshape("extend", tr("&Extend…"), self.reshaping.extend)
        reshape("split", tr("&Split at a station…"), self.reshaping.split)
        reshape("join", tr("&Join"), self.reshaping.join, need=lambda: some() >= 2)
        reshape("skip_stop", tr("S&kip a stop…"), partial(self.reshaping.set_stop, False))
        reshape("restore_stop", tr("&Restore a stop…"), partial(self.reshaping.set_stop, True))
        add("renumber", tr("Ren&umber the line…"), self.reshaping.renumber, need=self._has_line)
        delete = add("delete", tr("Delete"), trains.delete, "Del", some, "delete")
        # In a table, Del must not take a whole train away.
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._window.diagram.editor.addAction(delete)
        menu.addSeparator()
        add("switch_off", tr("Cancel in this plan &only"), trains.switch_off, "Ctrl+Shift+O", some)
        add(
            "switch_on",
            tr("Run cancelled trains agai&n…"),
            trains.switch_on,
            need=lambda: len(self._document.project.switched_off),
        )
        add("restore", tr("&Restore to baseline"), trains.restore, "Ctrl+Shift+R", some)
        add("undelete", tr("Re&store deleted trains…"), trains.restore_deleted, need=self._has_line)

    def _service(self) -> None:
        service = self.service
        add = partial(self._add, self._window.menuBar().addMenu(tr("&Service")))
        add("alter", tr("&Change the service…"), service.alter, "Ctrl+H", self._has_line)
        add("mark", tr("&Mark it out on the diagram"), self._mark, "Ctrl+M", self._has_line)
        add(
            "alterations",
            tr("&Alterations of this plan…"),
            service.list_alterations,
            "Ctrl+Shift+H",
            lambda: self._document.project.alterations,
        )
        add(
            "read_alterations",
            tr("Read alterations from a &table…"),
            service.read_table,
            need=self._has_line,
        )
        add("generate", tr("&Generate service…"), service.generate, "Ctrl+G", self._has_line)
        add("resolve", tr("&Resolve conflicts"), service.resolve, "F8", self._has_trains)

    def _mark(self) -> None:
        self._window.show_diagram()
        self._window.diagram.editor.begin_marking()

    def _network(self) -> None:
        network = self.network
        document = self._document
        menu = self._window.menuBar().addMenu(tr("&Network"))
        self._network_menu = menu
        add = partial(self._add, menu)
        add("add_line", tr("Add &line…"), network.add_line, "Ctrl+Shift+L")
        add("edit_line", tr("&Edit line…"), network.edit_line, need=self._has_line)
        add("delete_line", tr("&Delete line"), network.delete_line, need=self._has_line)
        menu.addSeparator()
        add("add_station", tr("Add &station…"), network.add_station)
        add(
            "edit_station",
            tr("Edit s&tation…"),
            network.choose_station_to_edit,
            need=self._has_stations,
        )
        add(
            "delete_station",
            tr("Delete statio&n…"),
            network.delete_station,
            need=self._has_stations,
        )
        add(
            "interchange",
            tr("Add &interchange…"),
            network.add_interchange,
            need=lambda: document.project.network.lines[1:],
        )
        self._switch(
            menu, "move_stations", tr("&Move stations on the map"), self._window.map, "editing"
        )
        add("lay_out", tr("Lay out the map &afresh"), network.lay_out, need=self._has_line)

    def _riders(self) -> None:
        window = self._window
        document = self._document
        network = self.network
        menu = window.menuBar().addMenu(tr("&Riders"))
        add = partial(self._add, menu)
        add(
            "import_trips",
            tr("&Import ridership…"),
            self.imports.import_trips,
            "Ctrl+I",
            self._has_trains,
        )
        add(
            "even_trips",
            tr("Use &made-up riders"),
            self.imports.use_even_trips,
            need=lambda: self._has_trains() and not document.project.trips,
        )
        add(
            "clear_trips",
            tr("C&lear ridership"),
            self.imports.clear_trips,
            need=lambda: document.project.trips,
        )
        add(
            "capacities",
            tr("Train c&apacities…"),
            lambda: CapacityDialog(window, document).open(),
            need=self._has_line,
        )
        menu.addSeparator()
        add(
            "import_demand",
            tr("Im&port demand per transfer…"),
            self.imports.import_demand,
            need=self._has_transfers,
        )
        add(
            "export_demand",
            tr("E&xport demand table to fill in…"),
            self.exports.demand,
            need=self._has_transfers,
        )
        add(
            "clear_demand",
            tr("&Clear demand"),
            network.clear_demand,
            need=lambda: document.project.demand,
        )

    def _optimise(self) -> None:
        window = self._window
        add = partial(self._add, window.menuBar().addMenu(tr("&Optimise")))
        add("optimise", tr("&Optimise"), window.optimise, "F5", self._has_trains, "optimise")
        add("stop", tr("&Stop and keep best"), window.optimiser.stop, "Shift+F5")
        add("continue", tr("&Continue"), window.optimiser.continue_button.click, "Ctrl+F5")
        add("flip", tr("&Flip between before and after"), window.preview.flip, FLIP_KEY)
        add("accept", tr("&Accept the proposal"), window.accept_proposal, "Ctrl+Return")
        add("discard", tr("&Discard the proposal"), window.discard_proposal)
        add("period", tr("Set the &period"), window.period.period.setFocus, "Ctrl+K")
        add(
            "transitions",
            tr("Use each change of &headway as a period"),
            window.diagram.strip.take_transitions,
            need=self._has_trains,
        )
        add(
            "rules",
            tr("&Rules…"),
            lambda: RulesDialog(window, window.document, window.tasks).open(),
            "Ctrl+R",
            picture="rules",
        )

    def _plans(self) -> None:
        plans = self.plans
        document = self._document
        menu = self._window.menuBar().addMenu(tr("&Plans"))
        add = partial(self._add, menu)

        def several() -> bool:
            return document.project.has_several_plans

        add("keep_plan", tr("&Keep as a plan…"), plans.keep, "Ctrl+Shift+K", self._has_trains)
        self._listing(menu, tr("&Go to plan"), plans.list_plans, several)
        self._listing(menu, tr("&Lay another plan over"), plans.list_overlays, several)
        add("compare_plans", tr("&Compare plans"), plans.compare)
        add(
            "publish_plan",
            tr("&Publish this plan"),
            plans.publish,
            need=lambda: several() and not document.project.published,
        )
        add("rename_plan", tr("&Rename this plan…"), plans.rename)
        add("delete_plan", tr("&Delete this plan"), plans.delete, need=several)
        menu.addSeparator()
        add(
            "dates", tr("Days of their &own…"), plans.choose_dates, "Ctrl+Shift+Y", self._has_trains
        )
        add(
            "rename_day",
            tr("Re&name this day…"),
            plans.rename_day,
            need=self._is_day_of_its_own,
        )
        add(
            "give_back",
            tr("Give the dates &back"),
            plans.give_back,
            need=self._is_day_of_its_own,
        )
        add(
            "like_days",
            tr("&Apply to other days with these trains…"),
            plans.apply_to_like_days,
            need=self._has_several_days,
        )
        self._listing(menu, tr("Go to day &type"), plans.list_days, self._has_several_days)

    def _view(self) -> None:
        window = self._window
        editor = self._window.diagram.editor
        menu = window.menuBar().addMenu(tr("&View"))
        add = partial(self._add, menu)
        add("zoom_in", tr("Zoom &in"), lambda: editor.zoom(0.7, distance=False), Keys.ZoomIn)
        add("zoom_out", tr("Zoom &out"), lambda: editor.zoom(1 / 0.7, distance=False), Keys.ZoomOut)
        add("fit_period", tr("Fit the &period"), editor.fit_period, "Ctrl+0", picture="fit")
        add("fit_day", tr("Fit the whole &day"), editor.fit_day, "Ctrl+9")
        add("fit_names", tr("Zoom until all &stations are named"), editor.fit_names, "Ctrl+8")
        self._switch(menu, "lettered", tr("Train n&umbers and times"), editor, "lettered")
        add("fit_map", tr("Fit the &map"), window.map.fit)
        add("notes", tr("Note&s…"), window.notes.show_all)
        menu.addSeparator()
        add("diagram", tr("Go to the dia&gram"), window.show_diagram, "F6")
        add("map", tr("Go to the m&ap"), window.map.setFocus, "Shift+F6")
        add(
            "next_line",
            tr("&Next line"),
            partial(window.step_line, 1),
            "Ctrl+PgDown",
            self._has_line,
        )
        add(
            "previous_line",
            tr("Pre&vious line"),
            partial(window.step_line, -1),
            "Ctrl+PgUp",
            self._has_line,
        )
        for number in range(window.tabs.count()):
            add(
                f"tab{number + 1}",
                window.tabs.tabText(number),
                partial(window.show_panel, cast(QWidget, window.tabs.widget(number))),
                f"Ctrl+{number + 1}",
            )
        menu.addSeparator()
        enlarge = menu.addMenu(tr("&Enlarge, or shrink again"))
        detach = menu.addMenu(tr("Move to a &window of its own"))
        for name, text, key in (
            ("map", tr("Map"), "F9"),
            ("diagram", tr("Diagram"), "F10"),
            ("panel", tr("Lower panel"), "F11"),
        ):
            self._add(enlarge, f"enlarge_{name}", text, partial(window.panes.enlarge, name), key)
            self._add(detach, f"detach_{name}", text, partial(window.panes.detach, name, text))
        add("usual_layout", tr("Usual la&yout"), window.usual_layout, "F12")

        menu.addSeparator()
        themes = {"system": tr("As the &system"), "light": tr("&Light"), "dark": tr("&Dark")}
        self._one_of(
            menu.addMenu(tr("&Theme")),
            themes,
            window.preferences.value("theme", "system"),
            window.set_scheme,
        )
        # Whoever cannot read the language in use must still find this.
        languages = {"": tr("As the &system"), **LANGUAGES}
        self._one_of(
            menu.addMenu("&Language / 语言"),
            languages,
            window.preferences.value("language", ""),
            partial(choose_language, window),
        )

    def _help(self) -> None:
        add = partial(self._add, self._window.menuBar().addMenu(tr("&Help")))
        add("manual", tr("Ma&nual"), partial(show_manual, self._window), "Shift+F1")
        add("keys", tr("&Mouse and keys"), partial(show_keys, self._window), "F1")
        add("about", tr("&About MetroSync"), partial(show_about, self._window))

    def _toolbar(self) -> None:
        bar = QToolBar(tr("Tools"), movable=False)
        bar.toggleViewAction().setVisible(False)
        self._window.addToolBar(bar)
        for group in (
            ("open", "save", "export"),
            ("undo", "redo"),
            ("add_train", "lock", "delete", "find", "fit_period"),
        ):
            bar.addActions([self.actions[name] for name in group])
            bar.addSeparator()
        bar.addWidget(self._window.period)
        for name in ("rules", "optimise"):
            bar.addAction(self.actions[name])
            tool = cast(QToolButton, bar.widgetForAction(self.actions[name]))
            tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.setIconSize(bar.iconSize() * 0.8)
