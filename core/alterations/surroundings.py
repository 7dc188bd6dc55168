"""This finds the trains around alterations, which a search may retime for the transfers."""

from collections.abc import Sequence

from core.alterations.ramps import LONGEST_RAMP
from core.model.values.alteration import Alteration
from core.model.values.project import Project


def surroundings(
    project: Project, alterations: Sequence[Alteration]
) -> tuple[tuple[str, ...], tuple[int, int]]:
    """Return the ids of the altered lines and those that meet them, and the span reached."""
    altered = {alteration.line for alteration in alterations}
    pairs = (
        {each.source.line, each.target.line} for each in project.network.transfers if each.enabled
    )
    lines = altered.union(*(pair for pair in pairs if pair & altered))
    start = min(alteration.span[0] for alteration in alterations)
    end = max(alteration.span[1] for alteration in alterations)
    return tuple(sorted(lines)), (max(0, start - LONGEST_RAMP), end + LONGEST_RAMP)
