import pytest
from support.feeds import real, tiny_feed

from core.api import open_file


def test_real_interchanges():
    def guessed(name):
        station = real(name).network.station
        return {
            (station(t.source.station).name, station(t.target.station).name)
            for t in real(name).network.transfers
            if t.guessed
        }

    assert guessed("hyderabad") == {
        ("Parade Ground", "JBS Parade Ground"),
        ("JBS Parade Ground", "Parade Ground"),
    }
    assert {("三田", "三田"), ("東日本橋", "馬喰横山")} <= guessed("tokyo_toei")
    assert guessed("nyc") == set()
    bart = {transfer.source.station for transfer in real("bart").network.transfers}
    assert "place_MCAR" in bart and "place_POWL" not in bart  # in the middle of the shared corridor


@pytest.mark.parametrize(
    ("second", "joined"),
    [
        ("Cross,48.004", True),
        ("Market,48.004", False),
        ("Market,48.001", True),
        ("Cross,48.006", False),
    ],
)
def test_nearness_is_helped_by_names(tmp_path, second, joined):
    project, _ = open_file(
        tiny_feed(tmp_path, stops=("X2,Cross,48.0,2.0,0,X", f"X2,{second},2.0,0,"))
    )
    assert [transfer.guessed for transfer in project.network.transfers] == [True, True] * joined


def test_a_line_whose_directions_stop_apart_connects_both_ways(tmp_path):
    feed = tiny_feed(
        tmp_path,
        stops="stop_id,stop_name,stop_lat,stop_lon\nW,West,48,1.98\nE,East,48,2.04\nS,South,47.98,2\n"
        "X1,Cross,48,2\nIN,Market Street,48.0005,2\nOUT,Mill Street,47.999,2",
        trips="\nb,wk,b2,1",
        stop_times="trip_id,departure_time,stop_id,stop_sequence\nr1,8:00:00,W,1\nr1,8:03:00,X1,2\nr1,8:09:00,E,3\n"
        "b1,7:50:00,S,1\nb1,8:00:00,IN,2\nb2,8:06:00,OUT,1\nb2,8:16:00,S,2",
    )
    transfers = open_file(feed).project.network.transfers
    assert {(t.source.station, t.target.station) for t in transfers} == {
        ("IN", "X1"),
        ("X1", "OUT"),
    }
