"""Turn text in any encoding, with any line ending, into UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import re

from ldabcd.data.reading.account import Account
from ldabcd.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["gb18030", "big5", "cp932", "euc_jp", "cp949", "koi8_r", "mac_roman", "cp850"]
_ESCAPED = re.compile("[\udc80-\udcff]")
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}
_PROBE = 65536


def to_utf8(
    data: bytes, encoding: str | None, account: Account, first_line: int = 1, usual: str | None = None
) -> bytes:
    """The text as valid UTF-8, without byte-order mark, NULs or carriage returns.

    Text that is not Unicode is taken to be in the `usual` code page, if there is one.
    """
    encoding = encoding or wide_encoding(data)
    if encoding:
        data = _recode(data, encoding)
        account.decide("encoding", encoding, f"The text is in {encoding.upper()}.")
    else:
        _refuse_binary(data)
        data = _from_unmarked(data, account, first_line, usual)
    if b"\r" in data:
        data = _with_line_feeds(data)
    # Joined files carry a byte-order mark each; DOS ended a file with Ctrl-Z.
    data = data.replace(codecs.BOM_UTF8, b"") if codecs.BOM_UTF8[:1] in data else data
    return (data.replace(b"\0", b"") if b"\0" in data else data).removesuffix(b"\x1a")


def _with_line_feeds(data: bytes) -> bytes:
    if re.search(rb"\r(?!\n)", data) is None:
        return data.replace(b"\r", b"")
    # Python's csv module doubles the carriage return when a file is opened carelessly on Windows.
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_PROBE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 6, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        where = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(
            f"The file is not valid {encoding}{where}. It may be cut short; if not, choose another encoding."
        ) from None


def _refuse_binary(data: bytes) -> None:
    head = data[:_PROBE]
    controls = len(re.findall(rb"[\x02-\x08\x0e-\x19]", head))
    if controls > max(2, len(head) / 100) or head.startswith((b"%PDF", b"\x89PNG", b"SQLite format")):
        raise InputError(
            "The file is not a table in a known format. Save it as CSV, Excel, Parquet, JSON or ARFF."
        )


def _from_unmarked(data: bytes, account: Account, first_line: int, usual: str | None) -> bytes:
    bad_at = _first_invalid(data)
    if bad_at is None:
        account.decide("encoding", "utf-8", "The text is in UTF-8.")
        return data
    line = first_line + data.count(b"\n" if b"\n" in data else b"\r", 0, bad_at)
    text = data.decode(errors="surrogateescape")
    bad = len(data) - len(text.encode(errors="ignore"))
    good = len(text) - bad - len(text.encode("ascii", errors="ignore"))
    if good >= bad:
        account.decide("encoding", None, "The text is in UTF-8, apart from stray bytes.")
        account.warn(
            f"Line {line:,} holds a byte that is not UTF-8 ({bad:,} in all). Such bytes were read as "
            "Western European letters. Set the encoding if they look wrong."
        )
        return _ESCAPED.sub(lambda found: found[0].translate(_WESTERN), text).encode()
    del text
    encoding = guess_code_page(_foreign_words(data, bad_at), usual, f"line {line:,}", account)
    return data.decode(encoding, errors="replace").encode()


def guess_code_page(words: list[bytes], usual: str | None, place: str, account: Account) -> str:
    """The code page of words that are not ASCII, with a warning that shows the first, which is at `place`."""
    encoding = usual or _likeliest_code_page(words)
    account.decide("encoding", encoding, f"The text is in the code page {encoding}.")
    account.warn(
        f"The file does not name its encoding, so {encoding} is a guess: {place} then holds "
        f"{words[0].decode(encoding, errors='replace')[:40]!r}. Set the encoding if that looks wrong."
    )
    return encoding


def _first_invalid(data: bytes) -> int | None:
    if data.isascii():
        return None
    start = 0
    while start < len(data):
        block = data[start : start + 64 * _PROBE]
        try:
            start += codecs.utf_8_decode(block, "strict", start + len(block) == len(data))[1]
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _foreign_words(data: bytes, start: int) -> list[bytes]:
    """The cells with bytes beyond ASCII. Columns of digits would drown them in a guess."""
    near = re.split(rb"[,;\t\r\n\"]", data[max(0, start - 100) : start + 16 * _PROBE])
    return list(dict.fromkeys(cell for cell in near if not cell.isascii()))[:500]


def _likeliest_code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    for encoding in ("cp1252", "cp1250", "mac_roman"):
        if _oddities(sample.decode(encoding, errors="replace")) <= len(words) / 10:
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    guess = best.encoding if best else "cp1252"
    # On a few words, any pair of high bytes passes for Korean or Chinese.
    if guess in ("cp949", "gb18030", "big5", "cp932", "euc_jp") and _is_cased_cyrillic(sample):
        return "cp1251"
    if guess == "cp949" and re.search("[\u4e00-\u9fff]", sample.decode(guess, errors="replace")):
        return "gb18030"
    return guess


def _oddities(text: str) -> int:
    """Latin text has an accent here and there. Misread, it has runs of them, or signs inside words."""
    inside = re.findall(r"(?<=[a-z])[^\0-\x7f](?=[a-z])", text)
    signs = sum(not letter.islower() and letter not in "’‘´·–—…\u00a0\u00ad" for letter in inside)
    return signs + len(re.findall(r"[^\0-\x7f]{4,}|(?<![A-Za-z])[^\0-\x7f]{3}(?![A-Za-z])|\ufffd", text))


def _is_cased_cyrillic(sample: bytes) -> bool:
    runs = re.findall(r"[^\0-\x7f]+", sample.decode("cp1251", errors="replace"))
    return sum(re.fullmatch("[А-ЯЁ]?[а-яё]+", run) is not None for run in runs) >= 0.9 * len(runs)
