"""Letters survive any encoding, and a guess is announced."""

import pytest

from ldabcd.data.reading import read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    result = read("ville,été\nZürich,1\n東京,2\n".encode(encoding))
    assert result.table.to_dict("list") == {"ville": ["Zürich", "東京"], "été": [1, 2]}
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", ["Zürich", "Málaga", "Besançon"]),
        ("cp1251", ["Москва", "Нижний Новгород", "Казань"]),
        ("cp1250", ["Wrocław", "Białystok", "Częstochowa", "Elbląg", "Łódź"]),
        ("gb18030", ["北京市", "上海市", "中华人民共和国", "我们的城市"]),
        ("cp932", ["東京都", "さいたま市", "これはテストです"]),
        ("cp949", ["서울특별시", "부산광역시", "대한민국의 도시"]),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, words):
    result = read(("city,n\n" + "".join(f"{word},1\n" for word in words)).encode(encoding))
    assert result.table["city"].tolist() == words
    assert "is a guess: line 2" in result.warnings[0]


def test_a_stray_byte_late_in_the_file_spoils_no_other_letter():
    result = read(("city,n\n" + "Zürich,1\n" * 20_000).encode() + b"M\xe1laga,2\n")
    assert result.table["city"].iloc[[0, -1]].tolist() == ["Zürich", "Málaga"]
    assert "Line 20,002" in result.warnings[0]
