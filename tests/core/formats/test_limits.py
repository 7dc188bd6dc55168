import pytest
from support.feeds import tiny_feed

from core.api import InputError, open_file
from core.formats import limits


def test_oversized_feeds_are_refused(tmp_path, monkeypatch):
    endless = (
        "trip_id,start_time,end_time,headway_secs\nr1,00:00:00,90:00:00,1\nb1,00:00:00,90:00:00,1"
    )
    with pytest.raises(InputError, match=r"frequencies\.txt, row 3: this makes 648,002 trains"):
        open_file(tiny_feed(tmp_path, frequencies=endless))
    with pytest.raises(InputError, match="row of more than"):
        open_file(tiny_feed(tmp_path, stop_times="\n" + "0" * 3 * limits.MAX_LINE))
    monkeypatch.setattr(limits.check_size, "__defaults__", (1 << 20,))
    with pytest.raises(InputError, match=r"stop_times\.txt holds 4 MB; the limit is 1 MB"):
        open_file(tiny_feed(tmp_path, stop_times="\n" * (4 << 20)))
