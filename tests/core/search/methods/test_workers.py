from core.api import Params, example, optimize


def test_a_seed_gives_one_result_on_any_number_of_threads():
    project = example("beijing-2014")
    one, two, three, other = (
        optimize(project, Params(iterations=6, seed=s, threads=t)).project.timetable
        for s, t in ((1, 1), (1, 2), (1, 3), (2, 2))
    )
    assert one == two == three != other
