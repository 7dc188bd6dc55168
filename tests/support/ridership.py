"""Made-up ridership."""

from support.feeds import CASES
from support.networks import written

CLEAN = (
    "origin,destination,start,end,passengers\nAlder,Cedar,08:00,09:00,120\n"
    "Cedar,Alder,09:00,10:00,30\n"
)


NETWORK = written(
    {
        "a P 0": "Alder 8:30, Birchington 8:35, Cedar 8:40",
        "b P 1": "Cedar 9:30, Birchington 9:35, Alder 9:40",
    }
)


TRIPS = CASES / "trips"
HOUR = 3600
