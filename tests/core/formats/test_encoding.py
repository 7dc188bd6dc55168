import pytest
from support.feeds import listing
from support.tables import CLEAN

from core.api import open_file
from core.errors import EncodingError


@pytest.mark.parametrize(
    ("encoding", "west", "cross"),
    [
        ("utf-8-sig", "西直门", "Čakovec"),
        ("utf-16", "西直门", "Cross"),
        ("utf-16-le", "West", "Cross"),
        ("gbk", "西直门", "东单"),
        ("gbk", "苹果园", "复兴门"),
        ("shift_jis", "新宿", "大門"),
        ("shift_jis", "都庁前", "とうきょう"),
        ("cp1252", "Pantitlán", "Gare de l’Est"),
        ("cp1252", "Châtelet", "Östermalm"),
    ],
)
def test_encodings_are_found(read, encoding, west, cross):
    assert read(CLEAN.replace("West", west).replace("Cross", cross), encoding)["r1"][2] == [
        west,
        cross,
    ]


def test_a_doubtful_encoding_is_left_to_the_user(read, tmp_path):
    text = CLEAN.replace("West", "서울").replace("Cross", "강남")
    with pytest.raises(EncodingError, match="--encoding") as caught:
        read(text, "cp949")
    assert "서울" in caught.value.readings["cp949"]
    assert listing(open_file(tmp_path / "times.csv", encoding="cp949").project)["r1"][2] == [
        "서울",
        "강남",
    ]
