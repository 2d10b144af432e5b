import pytest

from intercity_env.errors import InputError
from intercity_env.text import decode

CHINESE, WESTERN = 'name = "厦门"\r\nto = "漳浦"', 'name = "Zürich"\nto = "Besançon, São João €"'


@pytest.mark.parametrize("text", [CHINESE, WESTERN, "plain", ""])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_with_or_without_a_mark(text, encoding):
    assert decode(text.encode(encoding), "file") == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CHINESE, "gbk"),
        ("龙海,漳州", "gbk"),
        ("x\n" * 100_000 + CHINESE, "gbk"),
        (WESTERN, "cp1252"),
        ("Düsseldorf,Köln", "cp1252"),
        ("Größe", "cp1252"),
    ],
    ids=range(6),
)
def test_code_pages(text, encoding):
    assert decode(text.encode(encoding), "file") == text


@pytest.mark.parametrize("content", ["Тверь,1".encode("cp1251"), CHINESE.encode("utf-16")[:-1]])
def test_what_cannot_be_told_is_refused(content):
    with pytest.raises(InputError, match=r"notes\.txt.*UTF-8"):
        decode(content, "notes.txt")
