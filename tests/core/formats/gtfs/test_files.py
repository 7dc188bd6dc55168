import zipfile

import pytest
from support.exports import EXPORTS, case

from core.api import (
    open_file,
    retimed,
)


def test_all_files_come_out_in_one_encoding(export):
    rows, _ = export(retimed(case("mixed_encoding", encoding="gbk"), {"g1": 60}))
    assert {row["stop_id"] for row in rows["stop_times.txt"]} <= {
        row["stop_id"] for row in rows["stops.txt"]
    }


@pytest.mark.parametrize("unpacked", [False, True])
def test_every_file_keeps_its_name_and_folder(export, out, tmp_path, unpacked):
    with zipfile.ZipFile(source := EXPORTS / "other_files.zip") as archive:
        archive.extractall(tmp_path / "feed")
        export(open_file(tmp_path / "feed" if unpacked else source).project)
        with zipfile.ZipFile(out) as written:
            assert {n: written.read(n) for n in written.namelist()} == {
                n: archive.read(n) for n in archive.namelist()
            }
