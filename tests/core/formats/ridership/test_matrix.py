import pytest
from support.feeds import data_path, real

from core.formats.ridership.loading import load_trips


@pytest.mark.parametrize(
    ("head", "options", "there"),
    [
        ("Origin / Destination,Alder,Cedar,Total", {}, 120),
        ("Exit stations,Entry stations->\n,Alder,Cedar,Exits", {}, 30),
        (",Alder,Cedar,Entries", {}, 120),
        (",Alder,Cedar,Total", {"origins": "columns"}, 30),
    ],
)
def test_a_matrix_either_way_round(read_ridership, head, options, there):
    found = read_ridership(f"{head}\nAlder,5,120,125\nCedar,30,0,30\nTotal,35,120,155", **options)
    assert sum(count for key, count in found.items() if key[0] == "Alder") == there
    assert sum(found.values()) == 150 and "no times of day" in read_ridership.notes[-1]


def test_barts_matrix_has_its_exits_down_the_side():
    project, notes = load_trips(
        real("bart_2019"),
        data_path("trips/bart_as_published.xlsx"),
        pairing={"RM": "RICH", "EN": "DELN"},
    )
    from_richmond = project.trips.passengers[
        project.trips.origin == project.trips.places.index(("RICH",))
    ]
    assert from_richmond.sum() == pytest.approx(121.68, abs=0.01) and "WEEKDAY" in notes[1]
