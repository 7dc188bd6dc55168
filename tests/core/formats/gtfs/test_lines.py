from support.feed_cases import walks
from support.feeds import listing, tiny_feed

from core.formats.gtfs.feed import Feed


def test_one_way_routes_merge_and_the_user_can_part_them(tmp_path):
    back = "\nr2,09:00:00,09:00:00,E,1,,\nr2,09:05:00,09:05:00,X1,2,,\nr2,09:09:00,09:09:00,W,3,,"
    feed = Feed(
        tiny_feed(
            tmp_path, routes="\nr2,Red westbound,1,FF0000", trips="\nr2,wk,r2,0", stop_times=back
        )
    )
    assert {name: run[:2] for name, run in listing(feed.build().project).items()} == {
        "b1": ("Blue", 0),
        "r1": ("Red", 0),
        "r2": ("Red", 1),
    }
    parted = feed.build(line_names={"r2": "Other"}).project
    assert len(parted.network.lines) == 3
    assert ("r", "r2") not in walks(parted)  # it would lead back the way one came
