"""This gives a project's figures, with the riders' among them."""

from core.measures.figures.evaluation import Evaluation
from core.measures.figures.values import Figures
from core.model.values.project import Project
from core.riders.assignment import Assigner


def evaluate(project: Project) -> Figures:
    """Return the figures of the plan in view.

    Args:
        project: If it has trips, they are assigned to its trains for the riders' figures.
    """
    evaluation = Evaluation(project)
    if project.trips is None:
        return evaluation.figures()
    assigner = Assigner(
        evaluation.index, project.trips, evaluation.formations, project.settings.span
    )
    return assigner.assign(evaluation.times).added_to(evaluation.figures())
