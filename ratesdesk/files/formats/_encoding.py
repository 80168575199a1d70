"""Decoding text files. A legacy code page cannot be known for sure, so its choice is always stated."""

import codecs
import re

from ratesdesk.core import InputError, Note, info, warning

_MARKS = (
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


def decode(data: bytes, encoding: str | None) -> tuple[str, str, tuple[Note, ...]]:
    """The text, its encoding, and a note where that is a guess."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:2000]
    if not encoding and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff"), encoding or "utf-8", ()
    except LookupError:
        raise InputError(f"There is no encoding called '{encoding}'.", setting="encoding") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"The file is not {encoding} text, or is truncated ({error}).", setting="encoding"
            ) from None
    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", data[:1_000_000])[:2000])
    mostly = words.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", mostly)) > 3 * mostly.count("\ufffd"):
        note = warning("The text is UTF-8 but for a few damaged characters, shown as \ufffd.", "encoding")
        return data.decode(errors="replace"), "utf-8", (note,)
    scores = {name: _plausibility(words, name) for name in (*_ALPHABETS, "cp932", "gb2312")}
    guess = max(scores, key=scores.__getitem__)
    text = f"The text is not UTF-8, and was read as {guess}. If names look wrong, set the encoding."
    return data.decode(guess, errors="replace"), guess, ((info if scores[guess] > 0.9 else warning)(text, "encoding"),)


def _plausibility(words: bytes, encoding: str) -> float:
    text = re.sub("œ(?=[ui])", "oe", words.decode(encoding, errors="replace"))  # elsewhere, œ is a Polish ś
    special = [letter for letter in text.lower() if not letter.isascii()] or ["\ufffd"]
    if encoding not in _ALPHABETS:
        # A Latin accent also decodes to a kanji, but one in the middle of a Latin word.
        ideographs = len(re.findall(r"(?<![a-z])[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e](?![a-z])", text.lower()))
        return ideographs / len(special) - 1e-6
    if encoding == "cp1251" and re.search("[a-zA-Z][А-я]|[А-я][a-zA-Z]|[а-я][А-Я]", text):
        return 0.0
    known = max(sum(letter in own or letter in _SIGNS for letter in special) for own in _ALPHABETS[encoding])
    return known / len(special)
