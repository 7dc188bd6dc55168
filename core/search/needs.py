"""Which kernels a run needs. This can be asked without loading numba."""

from core.model.project import Project
from core.search.params import Params

# Kernels that are compiled together. The slowest come first, and so do those that the first run needs.
GROUPS = ("populations", "annealing", "riders", "journeys", "pattern", "paper")


# Trains. On a network this small the riders cost the search next to nothing.
_FEW_TRAINS = 64


def counts_riders(project: Project, params: Params) -> bool:
    """Tell whether the search has to assign riders, if only made-up ones."""
    has_riders = project.trips is not None or params.objective == "journey"
    return has_riders or (params.robust and params.as_planned) or _could_strand_riders(project, params)


def _could_strand_riders(project: Project, params: Params) -> bool:
    """On a few trains whose last may move, syncs are easily won by leaving riders behind. Made-up ones guard that.

    The paper's count and the other methods stand for its results, and know no riders.
    """
    settings = project.settings
    is_usual = params.method == "pso-sa" and settings.count == "first"
    return is_usual and len(project.timetable) <= _FEW_TRAINS and settings.rules.last_train is not None


def needed_kernels(project: Project, params: Params) -> list[str]:
    """Names from `GROUPS`."""
    heuristic, pattern = params.method != "exact", project.settings.keep_pattern
    needed = {
        "populations": heuristic and not pattern,
        "annealing": True,
        "riders": counts_riders(project, params),
        "pattern": heuristic and pattern,
        "paper": params.method == "paper" and not pattern,
    }
    return [group for group in GROUPS if needed.get(group)]
