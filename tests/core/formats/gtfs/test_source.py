import zipfile
from dataclasses import replace

import pytest
from support.feeds import tiny_feed

from core.api import InputError, open_file


def test_a_folder_reads_like_a_zip(tmp_path):
    zipfile.ZipFile(path := tiny_feed(tmp_path)).extractall(tmp_path / "feed")
    from_folder, from_zip = (
        replace(open_file(each).project, source=None) for each in (tmp_path / "feed", path)
    )
    assert from_folder == from_zip


def test_damaged_and_missing_files(tmp_path):
    data = tiny_feed(tmp_path).read_bytes()
    for name, content in (
        ("cut.zip", data[:-40]),
        ("empty.zip", b""),
        ("scrambled.zip", data[:60] + bytes(40) + data[100:]),
    ):
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match=name):
            open_file(tmp_path / name)
    with pytest.raises(InputError, match="does not exist"):
        open_file(tmp_path / "none.zip")
    with pytest.raises(InputError, match=r"trips\.txt, row 1: the column service_id is missing"):
        open_file(tiny_feed(tmp_path, trips="route_id,trip_id\nr,r1"))
