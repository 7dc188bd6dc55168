import pytest
from support.feeds import tiny_feed

from core.api import open_file
from core.model.editing.building import change_transfers

HEAD = (
    "from_stop_id,to_stop_id,from_route_id,to_route_id,from_trip_id,to_trip_id,"
    "transfer_type,min_transfer_time\n"
)


@pytest.mark.parametrize(
    "rival", ["X,X,r,b,,", "X1,X2,,,r1,b1", "X,X,,b,r1,", "X1,X2,,,r1,", "X,X,,,,b1"]
)
def test_a_corrected_walk_holds_whatever_the_source_said(tmp_path, export, out, rival):
    project = open_file(
        tiny_feed(tmp_path, transfers=f"{HEAD}X,X,,,,,2,100\n{rival},2,200")
    ).project
    chosen = [each for each in project.network.transfers if each.source.line == "r"]
    rows, _ = export(change_transfers(project, chosen, walk=45).apply(project))

    def specificity(row):
        sides = [
            2 if f"{end}_trip_id" in row else f"{end}_route_id" in row for end in ("from", "to")
        ]
        return sorted(sides, reverse=True)

    top = max(map(specificity, rows["transfers.txt"]))
    assert {
        row["min_transfer_time"] for row in rows["transfers.txt"] if specificity(row) == top
    } == {"45"}
    assert {each.source.line: each.walk for each in open_file(out).project.network.transfers} == {
        "r": 45,
        "b": 100,
    }
