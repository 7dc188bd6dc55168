"""MetroSync's public Python API. Everything else in `core` and `metrosync_gui` may change between releases."""

from core.errors import InputError
from core.examples import example
from core.formats.files import open_file, write_file
from core.measures.evaluation import Figures
from core.measures.wording import new_conflicts
from core.model.project import Project
from core.model.settings import Rules, Settings
from core.riders.figures import evaluate
from core.search.params import Params
from core.search.result import Result
from core.search.solve import optimize

__all__ = [
    "Figures",
    "InputError",
    "Params",
    "Project",
    "Result",
    "Rules",
    "Settings",
    "evaluate",
    "example",
    "new_conflicts",
    "open_file",
    "optimize",
    "write_file",
]
