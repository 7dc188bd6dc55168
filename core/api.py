"""This is MetroSync's public Python API.

Everything else in `core` and `metrosync_gui` may change between releases.
"""

from core.alterations.resolving import Changed, resolved
from core.errors import InputError
from core.examples import example
from core.formats.alterations import altered
from core.formats.dates import on_dates
from core.formats.files import open_file, write_file
from core.formats.ridership.loading import load_trips
from core.measures.figures.transitions import found_periods
from core.measures.figures.values import Figures
from core.measures.live.conflict_texts import new_conflicts
from core.model.editing.schedule import Call, Schedule, retimed, schedules
from core.model.values.alteration import Alteration
from core.model.values.days import day_names, keep_plan, on_day, on_plan, plan_names, publish
from core.model.values.delay_model import DelayModel
from core.model.values.project import Project
from core.model.values.settings import Period, Rules, Settings
from core.riders.figures import evaluate
from core.riders.savings import hours_expected, hours_saved
from core.search.params import Params
from core.search.result import Result
from core.search.solve import optimize
from core.updating.update import updated

__all__ = [
    "Alteration",
    "Call",
    "Changed",
    "DelayModel",
    "Figures",
    "InputError",
    "Params",
    "Period",
    "Project",
    "Result",
    "Rules",
    "Schedule",
    "Settings",
    "altered",
    "day_names",
    "evaluate",
    "example",
    "found_periods",
    "hours_expected",
    "hours_saved",
    "keep_plan",
    "load_trips",
    "new_conflicts",
    "on_dates",
    "on_day",
    "on_plan",
    "open_file",
    "optimize",
    "plan_names",
    "publish",
    "resolved",
    "retimed",
    "schedules",
    "updated",
    "write_file",
]
