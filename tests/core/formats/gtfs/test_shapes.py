import pytest
from support.feeds import tiny_feed
from support.service import regular

from core.api import evaluate, open_file

FEED = {
    "stops": "stop_id,stop_name,stop_lat,stop_lon\na,A,0,10\nb,B,0,10.02\n",
    "trips": "route_id,service_id,trip_id,shape_id\nr,s,t,bent\n",
    "stop_times": (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nt,8:00:00,8:00:00,a,1\nt,8:06:00,8:06:00,b,2\n"
    ),
    "routes": "route_id,route_short_name,route_type\nr,R,1\n",
    "calendar": (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "s,1,1,1,1,1,1,1,20240101,20241231\n"
    ),
}
HEAD = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"


@pytest.mark.parametrize(
    ("points", "km"),
    [
        ("bent,0.01,10.01,2\nbent,0,10,1\nbent,0,10.02,10\nbent,0,10.05,11\n", 3.145),
        ("bent,0,10.02,1\nbent,0.01,10.01,2\nbent,0,10,3\n", 2.224),  # it runs the other way
        ("other,0,0,1\nother,x,,2\n", 2.224),
    ],
)
def test_train_km_follow_the_shape_where_it_can_be_believed(tmp_path, points, km):
    figures = evaluate(open_file(tiny_feed(tmp_path, **FEED, shapes=HEAD + points)).project)
    assert (figures.train_km, figures.train_hours) == pytest.approx((km, 0.1), abs=0.002)


def test_without_coordinates_there_are_no_train_km():
    assert evaluate(regular()).train_km is None
