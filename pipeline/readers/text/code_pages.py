"""Tells the code page of text that is not Unicode.

A few place names are too little for a statistical detector alone, so each reading must first look like words
of one language."""

from __future__ import annotations

import re
import unicodedata
from itertools import pairwise

import chardet

from pipeline.readers.text.log import Log
from pipeline.readers.text.names import listed

# In order of how often spreadsheets write them.
_LATIN = ("cp1252", "cp1250", "cp1254", "iso8859-2", "cp1257", "cp850", "mac-roman", "cp852")
_OTHER = (
    "cp1251",
    "koi8-r",
    "cp866",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "euc_jis_2004",
    "gb18030",
    "big5hkscs",
    "cp949",
)
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿäöß",
    "áéíóúüñàèìòùçïãõâêô",
    "åäöæøéüšžõ",
    "áðéíóúýþæöø",
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýžäĺľôŕ",
    "áéíóöőúüű",
    "čćđšž",
    "ăâîşţ",
    "çğ\u0131İöşüâî",
    "āčēģīķļņšūžąęėįų",
)
_SYMBOLS = "\u00a0°º€£\u2013\u2014\u2018\u2019“”„«»…·\u00d7µ©®²±"
_WITHIN_WORDS = "\u00a0\u2013\u2014\u2019·"
_WORD = re.compile(rb"[A-Za-z\x80-\xff][\x40-\x7e\x80-\xff]*")
_SAMPLE_WORDS = 2000
_SAMPLE_BYTES = 2**20


def code_page(data: bytes, log: Log) -> str:
    _refuse_mixture(data, log)
    words = _foreign_words(data)
    sample = b" ".join(words)
    readings = {name: text for name in (*_LATIN, *_OTHER) if (text := _decoded(sample, name))}
    plausible = [name for name, text in readings.items() if _looks_right(text, latin=name in _LATIN)]
    latin = [name for name in plausible if name in _LATIN]
    others = [name for name in plausible if name in _OTHER]
    mostly_ascii = sum(byte < 128 for word in words for byte in word) > len(sample) / 3
    # Turkish also passes for Icelandic, and is far more often met.
    if (
        "cp1254" in latin
        and re.search("[\u011f\u0130\u0131\u015f]", readings["cp1254"])
        and "cp1252" in latin
    ):
        latin.insert(0, "cp1254")
    chosen = latin[0] if latin and (mostly_ascii or not others) else _detected(sample, others)
    if chosen is None:
        shown = [f"{readings[name][:30]!r} ({name})" for name in (plausible or list(readings))[:4]]
        raise log.fail(
            data.count(b"\n", 0, data.find(words[0])) + 1,
            f"the text is not UTF-8, and its code page is unclear: it may read {', '.join(shown)}",
            "Save the file as UTF-8, or name the code page, as in read.encoding=cp1252.",
        )
    rival = next((name for name in latin if readings[name] != readings[chosen]), None)
    other = (
        f"read.encoding={rival} gives {listed(readings[rival].split())}"
        if rival
        else "read.encoding changes that"
    )
    log.note(
        f"The text is not UTF-8, and was read as {chosen}: {listed(readings[chosen].split())} ({other})."
    )
    return chosen


def _refuse_mixture(data: bytes, log: Log) -> None:
    """UTF-8 into which a little text in some code page was pasted."""
    text = data[:_SAMPLE_BYTES].decode("utf-8", "replace")
    stray = text.count("\ufffd")
    if 0 < 2 * stray <= len(re.findall("[^\0-\x7f\ufffd]", text)):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        cause = f"the text is UTF-8, except for {text.split(chr(10))[line - 1].strip()[:60]!r}"
        raise log.fail(line, cause, "Type that line again. If none of it is UTF-8, set read.encoding.")


def _foreign_words(data: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for match in _WORD.finditer(data):
        if not match[0].isascii():
            words[match[0]] = None
            if len(words) == _SAMPLE_WORDS:
                break
    # A sign that stands alone, such as ½, says nothing of the language.
    return [word for word in words if len(word) > 1] or list(words)


def _decoded(sample: bytes, name: str) -> str | None:
    try:
        return sample.decode(name)
    except UnicodeDecodeError:
        return None


def _looks_right(text: str, latin: bool) -> bool:
    foreign = {character for character in text if not character.isascii()} - set(_SYMBOLS)
    if any(unicodedata.category(character)[0] not in "LM" for character in foreign if character < "\u3000"):
        return False
    # Private and half-width characters are what other East Asian pages look like as Shift JIS.
    if re.search("[\ue000-\uf8ff\uff61-\uff9f]", text):
        return False
    symbols = "".join(sorted(set(_SYMBOLS) - set(_WITHIN_WORDS)))
    if re.search(rf"[^\W\d_][{symbols}][^\W\d_]|[£€][^\W\d_]", text):
        return False
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    if any(a.islower() and b.isupper() and not b.isascii() for w in words for a, b in pairwise(w)):
        return False
    if not latin:
        # Another script does not mix with Latin letters inside a word.
        scripted = [word for word in words if max(word) > "\u024f"]
        return bool(scripted) and sum(bool(re.search("[a-z]", w)) for w in scripted) <= len(scripted) / 4
    if re.search("ñ(?![aeiouáéíóú])", text.lower()):  # Polish, read as Spanish.
        return False
    if any(len(word) > 3 and not re.search("[A-Za-z]", word) for word in words):
        return False
    letters = [
        {letter if letter == "İ" else letter.lower() for letter in word if not letter.isascii()}
        for word in words
    ]
    # The Western page serves many languages at once; the others, one to a file.
    groups = letters if all(ord(letter) < 256 for letter in foreign) else [set().union(*letters)]
    return all(any(group - {"º", "µ"} <= set(alphabet) for alphabet in _ALPHABETS) for group in groups)


def _detected(sample: bytes, names: list[str]) -> str | None:
    """The reading that the detector clearly prefers."""
    if not names:
        return None
    guesses = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=names, no_match_encoding=names[0]
    )
    texts = [(_decoded(sample, guess["encoding"] or "ascii"), guess["confidence"]) for guess in guesses]
    best, confidence = texts[0]
    rival = max((score for text, score in texts if text != best), default=0.0)
    if best is None or confidence < 1.1 * rival:
        return None
    return next((name for name in names if _decoded(sample, name) == best), None)
