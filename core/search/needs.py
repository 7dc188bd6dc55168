"""Which kernels a run needs. This can be asked without loading numba."""

from core.model.project import Project
from core.search.params import Params

# Kernels that are compiled together. The slowest come first, and so do those that the first run needs.
GROUPS = ("populations", "annealing", "riders", "journeys", "pattern", "paper")


def counts_riders(project: Project, params: Params) -> bool:
    """Whether the search has to assign riders, if only made-up ones."""
    return project.trips is not None or params.objective == "journey" or (params.robust and params.as_planned)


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
