import json

import pytest
from support.exports import errors
from support.feeds import feed_rows, listing
from support.networks import written
from support.ridership import NETWORK, TRIPS

from core.api import (
    load_trips,
    open_file,
    write_file,
)
from metrosync_gui.entry import main


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.zip"


@pytest.fixture
def export(out):
    def export(project, **options):
        notes = write_file(project, out, layout="whole-feed", **options)
        assert not errors(out)
        return feed_rows(out), "\n".join(notes)

    return export


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "times.csv").write_bytes(text.encode(encoding))
        return listing(open_file(tmp_path / "times.csv").project)

    return read


@pytest.fixture(scope="module")
def network():
    return open_file(TRIPS / "network.csv").project


@pytest.fixture
def read_ridership(tmp_path):
    def read(text, project=NETWORK, **options):
        (path := tmp_path / "trips.csv").write_text(text, "utf-8")
        read.project, read.notes = load_trips(project, path, **options)
        trips = read.project.trips
        rows = zip(
            trips.origin,
            trips.destination,
            trips.start.tolist(),
            trips.end.tolist(),
            trips.passengers,
            strict=True,
        )
        return {
            (trips.places[a][0], trips.places[b][0], start, end): count
            for a, b, start, end, count in rows
        }

    return read


@pytest.fixture
def line():
    return written(
        {
            f"t{n} P 0": f"A 8:{m:02d}, B 8:{m + 5:02d}-8:{m + 6:02d}, C 8:{m + 9:02d}"
            for n, m in enumerate([0, 2, 3, 12])
        }
    )


@pytest.fixture
def run(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run
