"""Compass points in any language. "O" is west in Spanish and east in German, so all letters are read together."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from emsp_core.readers.headings import word_of, words

Compass = Mapping[str, str]
"""The English letter for each spelling."""


def _compass(*points: str) -> Compass:
    return {term: letter for letter, terms in zip("NSEW", points, strict=True) for term in terms.split()}


ENGLISH = _compass("n north", "s south", "e east", "w west")
_ROMANCE = _compass("n norte nord", "s sur sud sul", "e l este est leste", "o oeste ouest ovest")
_GERMANIC = _compass("n nord noord nb", "s z süd sued zuid zb", "o ost oost ol", "w west wl")
_NORDIC = _compass("n nord norr", "s syd sør söder", "e o ø ö øst öst ost est", "v vest väst")
_COMPASSES = (
    ENGLISH,
    _ROMANCE,
    _GERMANIC,
    _NORDIC,
    _compass("s sš", "j jš", "v i vd", "z zd"),
    _compass("k kuzey", "g güney", "d doğu", "b batı"),
    _compass("u lu", "s ls", "t bt", "b bb"),
    _compass("é", "d", "k", "ny"),
    _compass("с c сш пн пнш", "ю юш пд пдш", "в b вд сх схд", "з зд зх зхд"),
    _compass("β", "ν", "α", "δ"),
    _compass(
        "北 北纬 北緯 북 북위", "南 南纬 南緯 남 남위", "东 東 东经 東経 東經 동 동경", "西 西经 西経 西經 서 서경"
    ),
    _compass("شمال شمالا", "جنوب جنوبا", "شرق شرقا", "غرب غربا"),
)
_KNOWN = {term for compass in _COMPASSES for term in compass}
_HEADINGS = (
    (
        _ROMANCE,
        word_of("nombre, nome, nom, código, codice, latitudine, coordenadas, coordonnées, ubicación, lugar, ville"),
    ),
    (_GERMANIC, word_of("breite, breitengrad, länge, längengrad, breedtegraad, koordinaten, ort, standort, naam")),
    (_NORDIC, word_of("namn, navn, breddegrad, nume, denumire")),
)
_SPANISH = word_of("latitud")  # Swedish has the word too, so it counts last
_LETTERS = r"[^\W\d_º⁰度分秒도분초]"
# A small letter between two numbers marks degrees or minutes, as in 12d30m15s, or an exponent. "c(" opens a list in R.
_TERM = re.compile(
    rf"^c\(|(?<=\d)([dmeoDM](?= ?[-+]?\d)|[mM] ?[\d.,]+s)|({_LETTERS}{{1,2}}\. ?[шдšd]\b\.?|{_LETTERS}+\.?)"
)


def terms_in(cell: str) -> list[str]:
    """The compass points in a cell, in any language."""
    return [term for _, written in _TERM.findall(cell) if (term := _plain(written)) in _KNOWN]


def only_compass_points(cell: str) -> bool:
    """Whether a cell has no other words, as an address or "n/a" has, and is a lone point or has a number."""
    if re.fullmatch(r"[A-Za-z]\d{1,3}", cell):  # a code
        return False
    written = [term for _, term in _TERM.findall(cell) if term and not term.lower().startswith("deg")]
    return all(_plain(term) in _KNOWN for term in written) and (len(written) == 1 or bool(re.search(r"\d", cell)))


def in_english(cell: str, compass: Compass) -> str:
    def letter(found: re.Match[str]) -> str:
        return compass.get(_plain(found[2] or ""), found[0])

    return _TERM.sub(letter, cell)


def compasses_for(terms: Iterable[str]) -> list[Compass]:
    """The ways to read these terms: one for each meaning that the languages with most of them give."""
    used = set(terms)
    if not (foreign := used - set(ENGLISH)):
        return [ENGLISH]
    known = Counter({place: len(used & set(c)) for place, c in enumerate(_COMPASSES) if foreign & set(c)})
    best = [_COMPASSES[place] for place, count in known.items() if count == max(known.values())]
    return list({tuple(map({**ENGLISH, **c}.get, used)): c for c in reversed(best)}.values())[::-1]


def by_headings(compasses: list[Compass], terms: Iterable[str], headings: Iterable[str]) -> Compass | None:
    """The one of these readings that the language of the headings has, if it shows."""
    text, used = " ".join(map(words, headings)), set(terms) - set(ENGLISH)
    languages = [compass for compass, telling in _HEADINGS if telling.search(text)]
    if not languages and _SPANISH.search(text):
        languages = [_ROMANCE]
    if len(languages) != 1:
        return None
    return next((c for c in compasses if all(c.get(term) == languages[0].get(term) for term in used)), None)


def _plain(written: str) -> str:
    return written.replace(".", "").replace(" ", "").replace("İ", "i").lower()
