from support.service import regular

from core.api import Params, example, optimize
from core.model.values.settings import Rules
from core.search.methods.workers import _chunks
from core.search.problem.flattened import Problem


def test_a_seed_gives_one_result_on_any_number_of_threads():
    project = example("beijing-2014")
    one, two, three, other = (
        optimize(project, Params(iterations=6, seed=s, threads=t)).project.timetable
        for s, t in ((1, 1), (1, 2), (1, 3), (2, 2))
    )
    assert one == two == three != other


def test_a_chunks_span_reaches_as_far_as_its_riders_and_vehicles_do():
    walk, turnaround = 400, 240
    problem = Problem(regular(walk=walk, rules=Rules(turnaround=turnaround)), Params(iterations=1))
    problem.set_objective()
    chunk_trains, chunks = _chunks(problem, 0)
    for chunk in chunks:
        ends = problem.index.table.ends[chunk_trains[chunk["first"] : chunk["end"]]]
        latest_end = problem.limits.events["latest"][ends].max()
        assert chunk["latest"] == latest_end + walk + problem.objective.horizon + turnaround
