from support.feeds import tiny_feed

from core.api import on_dates, open_file, retimed


def test_the_partners_of_a_trip_that_divides_keep_one_service(tmp_path, export):
    feed = tiny_feed(
        tmp_path,
        trips="\nr,wk,p1,1\nb,wk,p2,1",
        stop_times="\np1,08:15:00,08:15:00,E,1,,\np1,08:25:00,08:25:00,W,2,,\np2,08:16:00,08:16:00,E,1,,\np2,08:26:00,08:26:00,N,2,,",
        transfers="from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\nE,E,r1,p1,4\nE,E,r1,p2,4",
    )
    rows, _ = export(retimed(on_dates(open_file(feed).project, "2020-01-08"), {"p1": 20}))
    service = {row["trip_id"]: row["service_id"] for row in rows["trips.txt"]}
    partners = {}
    for row in rows["transfers.txt"]:
        partners.setdefault(row["from_trip_id"], []).append(service[row["to_trip_id"]])
    assert len(partners) == 2
    assert all(own == [service[trip]] * 2 for trip, own in partners.items())
    assert service["p1"] == service["p2"] == service["r1"]
