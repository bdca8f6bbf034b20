"""Work out the encoding of a text file, and turn it into UTF-8."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from charset_normalizer import from_bytes

from casedata.remarks import ReadingError, Remedy
from models.errors import InputError

CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp874", "gb18030", "cp932", "cp949", "cp950", "mac_roman", "cp850"),
)
# UTF-32 comes first because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLED_WORDS = 2000
_FOREIGN_BYTE = re.compile(rb"[\x80-\xff][^\r\n,;\t]{0,200}")
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x19]")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Decoded:
    utf8: bytes
    encoding: str
    choices: tuple[str, ...] = ()  # The code pages that fit, if `encoding` is only a guess.


def decode(data: bytes, encoding: str | None, mentioned: Sequence[str] = ()) -> Decoded:
    """Decode a file. Names that the user `mentioned` settle the code page that spells them."""
    encoding = encoding or _marked_encoding(data)
    if encoding:
        return Decoded(_transcode(data, encoding), encoding)
    if len(_CONTROL_BYTE.findall(data[:4096])) > max(2, len(data[:4096]) // 50):
        raise InputError("The file is not text; give the data as CSV, JSON, xlsx or ods.", "file")
    if data.isascii() or _fits(data, "utf-8"):
        return Decoded(_tidy(data), "utf-8")
    words = (word[0] for word in islice(_FOREIGN_BYTE.finditer(data), _SAMPLED_WORDS))
    sample = b"\n".join(words)
    if data.startswith(codecs.BOM_UTF8) or _is_mostly_utf8(sample):
        return Decoded(_mend_stray_bytes(data), "utf-8")
    return _decode_code_page(data, sample, mentioned)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return sum(not letter.isascii() for letter in text) - broken >= 2 * broken


def _mend_stray_bytes(data: bytes) -> bytes:
    """Read as Windows-1252 the few bytes that an editor left in a UTF-8 file."""
    text = _ESCAPED_BYTE.sub(
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
        data.decode("utf-8", "surrogateescape"),
    )
    return _tidy(text.encode())


def _decode_code_page(data: bytes, sample: bytes, mentioned: Sequence[str]) -> Decoded:
    choices = [page for page in CODE_PAGES if _fits(data, page)]
    names = [name.casefold() for name in mentioned if not name.isascii()]
    if names:
        for page in choices:
            text = data.decode(page).casefold()
            if all(name in text for name in names):
                return Decoded(_transcode(data, page), page)
    # Western text has an accent here and there; other scripts have long runs of high bytes.
    guess = choices[0]
    if re.search(rb"[\x80-\xff]{3}", sample) or guess != "cp1252":
        words = b" ".join(dict.fromkeys(sample.split(b"\n")))
        best = from_bytes(words, cp_isolation=choices).best()
        guess = best.encoding if best and best.encoding in choices else guess
    return Decoded(_transcode(data, guess), guess, tuple(choices))


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        return _tidy(data.decode(encoding).encode())
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ReadingError(
            f"Line {line} is not valid {encoding}; save the file as UTF-8, or",
            "encoding",
            Remedy("encoding"),
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{encoding!r} is not a known text encoding; use one such as utf-8 or cp1252.",
            "encoding",
        ) from error


def _tidy(utf8: bytes) -> bytes:
    """Drop byte-order marks, and the padding and end mark that old exports leave."""
    return utf8.replace(codecs.BOM_UTF8, b"").replace(b"\0", b"").removesuffix(b"\x1a")
