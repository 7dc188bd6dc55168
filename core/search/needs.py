"""This tells which kernels a run needs. It can be asked without loading numba."""

from core.model.values.project import Project
from core.model.values.settings import ANY_TIME
from core.search.params import Params

# Kernels that are compiled together. The slowest come first, and so do those that the first run
# needs.
GROUPS = ("populations", "annealing", "riders", "journeys", "pattern", "paper")


# Trains. On a network this small the riders cost the search next to nothing.
_FEW_TRAINS = 64


def counts_riders(project: Project, params: Params) -> bool:
    """Tell whether the search has to assign riders, if only made-up ones."""
    has_riders = project.trips is not None or params.objective == "journey"
    return (
        has_riders or (params.robust and params.as_planned) or _could_strand_riders(project, params)
    )


def _could_strand_riders(project: Project, params: Params) -> bool:
    """Tell whether a search needs made-up riders to keep it from leaving riders behind.

    Where the first of a few trains are bound and the last are free, syncs are won most easily by
    bunching all of them early.

    The paper's count and the other methods stand for its results, and know no riders.
    """
    rules = project.settings.rules
    is_usual = params.method == "pso-sa" and project.settings.count == "first"
    invites_bunching = rules.last_train == ANY_TIME and rules.first_train != ANY_TIME
    return is_usual and len(project.timetable) <= _FEW_TRAINS and invites_bunching


def needed_kernels(project: Project, params: Params) -> list[str]:
    """Return the names, from `GROUPS`, of the kernels that a run needs."""
    heuristic = params.method != "exact"
    pattern = project.settings.keep_pattern
    needed = {
        "populations": heuristic and not pattern,
        "annealing": True,
        "riders": counts_riders(project, params),
        "pattern": heuristic and pattern,
        "paper": params.method == "paper" and not pattern,
    }
    return [group for group in GROUPS if needed.get(group)]
