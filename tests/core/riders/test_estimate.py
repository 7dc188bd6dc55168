import numpy as np
import pytest
from support.feeds import data_path, real

from core.api import InputError, evaluate, load_trips


def test_entries_alone_say_what_was_assumed_and_exits_alone_are_refused(network, tmp_path):
    (path := tmp_path / "counts.csv").write_text(
        "station,hour,entries\nAlder,7,100\nCedar,7,50\nElm,8,10\n"
    )
    project, notes = load_trips(network, path)
    assert project.trips.passengers.sum() == pytest.approx(160) and "has no exits" in "".join(notes)
    path.write_text(path.read_text().replace("entries", "exits"))
    with pytest.raises(InputError, match="only exits"):
        load_trips(network, path)


def test_bengalurus_estimate_is_near_its_true_trips():
    true, estimated = (
        load_trips(real("bengaluru"), data_path(f"trips/bengaluru{name}.csv")).project
        for name in ("", "_station_counts")
    )
    assert evaluate(estimated).journey_time == pytest.approx(evaluate(true).journey_time, rel=0.05)
    arriving = [
        np.bincount(own.trips.destination, own.trips.passengers) for own in (true, estimated)
    ]
    assert arriving[1] == pytest.approx(arriving[0], rel=0.03)
