"""Decoding text files. A legacy code page cannot be known for sure, so its choice is always stated."""

import codecs
import re
from typing import NamedTuple

from ratesdesk.core import InputError, Note, info, warning

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS = "€£¥°§±×–—‘’“”„«»…©®·\xa0"
_WESTERN = ("äöüß", "àâçéèêëîïôùûü", "áéíñóúüºª", "àèéìòù", "áâãàçéêíóôõú", "åäöæøé")
# A rate file has too few letters for statistical detection. Instead, the right code page is the one
# whose accented letters all belong to one language. Earlier entries win ties.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű"),
    "cp1254": ("çğıöşü",),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяієї",),
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
}
_EAST_ASIAN = ("cp932", "gb2312")


class Decoded(NamedTuple):
    text: str
    encoding: str
    notes: tuple[Note, ...] = ()  # where the encoding is a guess


def decode(data: bytes, chosen: str | None) -> Decoded:
    """Decode in the chosen encoding, or the one that the bytes show, or UTF-8, or else the likeliest code page."""
    known = chosen or _evident_encoding(data)
    encoding = known or "utf-8"
    try:
        return Decoded(data.decode(encoding).lstrip("\ufeff"), encoding)
    except LookupError:
        raise InputError(f"There is no encoding called '{known}'.", setting="encoding") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"The file is not {known} text, or is truncated ({error}).", setting="encoding") from None
    return _decode_by_guess(data)


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names; or UTF-16, where many bytes are zero."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _decode_by_guess(data: bytes) -> Decoded:
    """Decode what is not valid UTF-8, judging by the words that are not plain ASCII."""
    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", data[:1_000_000])[:2000])
    as_utf_8 = words.decode(errors="replace")
    sound_letters = len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf_8))
    if sound_letters > 3 * as_utf_8.count("\ufffd"):
        note = warning("The text is UTF-8 but for a few damaged characters, shown as \ufffd.", "encoding")
        return Decoded(data.decode(errors="replace"), "utf-8", (note,))
    scores = {encoding: _plausibility(words, encoding) for encoding in (*_ALPHABETS, *_EAST_ASIAN)}
    guess = max(scores, key=scores.__getitem__)
    text = f"The text is not UTF-8, and was read as {guess}. If names look wrong, set the encoding."
    note = info(text, "encoding") if scores[guess] > 0.9 else warning(text, "encoding")
    return Decoded(data.decode(guess, errors="replace"), guess, (note,))


def _plausibility(words: bytes, encoding: str) -> float:
    """The share of the letters beyond ASCII that belong to one language, when read in that encoding."""
    text = re.sub("œ(?=[ui])", "oe", words.decode(encoding, errors="replace"))  # elsewhere, œ is a Polish ś
    letters = [letter for letter in text.lower() if not letter.isascii()] or ["\ufffd"]
    if encoding in _EAST_ASIAN:
        # A Latin accent also decodes to a kanji, but one in the middle of a Latin word.
        ideographs = len(re.findall(r"(?<![a-z])[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e](?![a-z])", text.lower()))
        return ideographs / len(letters) - 1e-6  # so that an alphabet wins a tie
    # Cyrillic beside Latin, or a capital inside a word, is some other code page misread.
    if encoding == "cp1251" and re.search("[a-zA-Z][А-я]|[А-я][a-zA-Z]|[а-я][А-Я]", text):
        return 0.0
    in_one_language = max(
        sum(letter in alphabet or letter in _SIGNS for letter in letters) for alphabet in _ALPHABETS[encoding]
    )
    return in_one_language / len(letters)
