"""Which columns hold each row's own id and name, judged by their headings and by their values."""

import re
from collections.abc import Sequence

import pandas as pd

from emsp_core.common.words import counted, row_list, shown
from emsp_core.errors import InputError
from emsp_core.readers.columns import looks_numeric, sample
from emsp_core.readers.contents import cell_text, choose, column_text
from emsp_core.readers.headings import any_of, word_of, words

_SUBJECT = any_of("site, location, store, facility, place, station, stop, point, depot, candidate, town")
_SURE_ID = re.compile(rf"(({_SUBJECT}|unique) ?)?id|identifier")
_OWN_ID = re.compile(any_of("geoid, uuid, guid, uid, gbif id, gbifid, system index, osm id, geonameid") + r"( \d+)?")
_ID = word_of(
    "id, ids, ident, identifier, identifiant, identificador, identificativo, identifikator, indicativo, code, cod, cd, "
    "código, codice, codi, kod, kode, koodi, kodu, key, clave, cve, ref, kennung, schlüssel, tunnus, "
    "azonosító, mã, iata, icao, код, ид, идентификатор, κωδικός, رمز, معرف, קוד, מזהה, कोड, รหัส, 编号, 編號, 编码, "
    "代码, 代碼, コード, 코드, 아이디"
)
_NUMBER = word_of("no, nr, num, nro, number, número, nummer, numer, číslo, номер, رقم, מספר, 番号, 번호")
_GLUED_ID = re.compile(r"(\w{2,}(id|code|kod|kode|nummer|nr|kennung)|(id|cod)\w{4,})( \d+)?")
_NOT_GLUED = re.compile(
    r".*(valid|grid|paid|humid|acid|solid|liquid|rapid|hybrid|covid|madrid|oid|mid)|ide[an].*|idle.*"
)
_SERIAL = re.compile(
    any_of("fid, gid, oid, objectid, object id, ogc fid, s no, sl no, lp, 序号, 序號, 순번, 연번") + r"( \d+)?"
)
_POSTCODE = re.compile(r"(post|postal|zip) ?code|zip|plz|code postal|codigo postal|cep")
_NEVER = word_of(
    "phone, telephone, tel, fax, mobile, teléfono, telefone, telefon, телефон, house, housenumber, hausnummer, street, "
    "of, total, count, colour, color, file, image, user, date, time, year, 电话, 電話, 전화"
)
_PARENT = word_of(
    "parent, country, state, province, region, county, district, municipality, borough, ward, zone, admin, "
    "iso, agency, operator, owner, network, dataset, taxon, species, type, category, class, status, group, "
    "route, país, estado, provincia, departamento, municipio, distrito, comuna, uf, tipo, pays, département, "
    "commune, insee, land, kreis, bezirk, gemeinde, regione, comune, gemeente, kommun, gmina, регион, район, "
    "省, 県, 市区町村, 시도, 시군구"
)
_NAME_WORDS = (
    "name, nom, nombre, nome, naam, namn, navn, nimi, nazwa, název, naziv, név, nume, denumire, adı, isim, nama, tên, "
    "bezeichnung, denominación, denominazione, libellé, название, наименование, имя, назва, όνομα, ονομασία, "
    "اسم, الاسم, نام, שם, नाम, ชื่อ, 名称, 名稱, 名前, 名字, 名, 이름, 명칭, 명"
)
_PLAIN_NAME = re.compile(rf"({_SUBJECT} ?)?{any_of(_NAME_WORDS)}|ad|label|title|titre|titulo|titel")
_NAME_WORD = word_of(f"{_NAME_WORDS}, nm")
_NAME = re.compile(_NAME_WORD.pattern + r"|\w{3,}(name|naam|namn|navn)\b|\bname")
_NOT_NAME = re.compile(r"(file|user|sur|first|last|contact|host) ?name|설명")
_LOCALITY = re.compile(
    any_of(
        "locality, suburb, city, village, ort, standort, stadt, ville, lieu, ciudad, localidad, lugar, cidade, città"
    )
    + f"|{_SUBJECT}"
)
_AMOUNT = re.compile(r"cost|capac|pop|price|weight|score|demand|value|amount|area|elev|height|size|sales")
_UNLIKE_AN_ID = re.compile(r"""-?\d+[.,]0*[1-9]\d*|\d{4}-\d\d-\d\d([ T].*)?|(\S+ ){4}.*|[\[{]['"].*""")
_CODE = re.compile(r"(?=.*\d)[A-Za-z\d][\w\-:/]{0,39}|https?://\S+/entity/\w+")  # the latter as in Wikidata
_JUDGED = 5_000


def id_column(
    table: pd.DataFrame, free: list[str], wanted: str | None, name: str | None, notices: list[str]
) -> str | None:
    """`free` are the columns that do not hold the position, and `name` is the column of names."""
    if wanted == "":
        return None
    if wanted is not None:
        column = choose(wanted, list(table.columns), "column")
        if fault := _id_fault(table[column]):
            raise InputError(f"{fault} Give each row its own id, or name another id column.")
        return column
    ranks = {column: rank for column in free if (rank := _id_rank(column, name)) is not None}
    ranked = sorted(ranks, key=ranks.__getitem__)
    sure = [column for column in ranked if _SURE_ID.fullmatch(words(column))]
    fit = (c for c in ranked if (c in sure or _could_be_ids(table[c])) and _all_differ(table[c]))
    found = next(fit, None)
    if sure and found != sure[0]:
        found = None if found is None or _POSTCODE.fullmatch(words(found)) else found
        instead = "Row numbers are" if found is None else f"Column {found!r} gives"
        cure = "Give each row its own id, or name another id column."
        notices.append(f"{_id_fault(table[sure[0]])} {instead} the ids instead. {cure}")
    elif found is None and (found := _id_by_values(table, [column for column in free if column != name])):
        notices.append(f"Column {found!r} has a different code in each row, and gives the ids.")
    return found


def name_column(table: pd.DataFrame, free: list[str], wanted: str | None, headed: bool) -> str | None:
    if wanted is not None:
        return choose(wanted, list(table.columns), "column") if wanted else None
    some = table.iloc[:: len(table) // _JUDGED + 1]
    ranks = {column: rank for column in free if (rank := _name_rank(column)) is not None}
    ranks = {column: rank for column, rank in ranks.items() if not all(map(looks_numeric, sample(some[column])))}
    if not ranks:
        worded = [column for column in (free[:3] if headed else free) if _reads_as_names(some[column], headed)]
        ranks = dict.fromkeys(worded, 0)
    variety = {column: _variety(some[column]) for column in ranks}
    # A name that many rows share is their parent's.
    own = [
        column for column in ranks if variety[column] >= (0.5 if ranks[column] == 0 else 0.8) * max(variety.values())
    ]
    return min(own, key=ranks.__getitem__, default=None)


def _id_rank(heading: str, name: str | None) -> int | None:
    """How surely a heading means the row's own id, from 0 down; None if it does not."""
    text = words(heading)
    if _SURE_ID.fullmatch(text):
        return 0 if text == "id" else 1
    if _OWN_ID.fullmatch(text):
        return 2
    if _SERIAL.fullmatch(text):
        return 6
    if _POSTCODE.fullmatch(text):
        return 7
    glued = _GLUED_ID.fullmatch(text) and not _NOT_GLUED.fullmatch(text)
    if _NEVER.search(text) or not (_ID.search(text) or _NUMBER.search(text) or glued):
        return None
    if name is not None and (subject := _subject(words(name))) and _subject(text).startswith(subject):
        return 2  # "school_code" beside "school_name"
    if _PARENT.search(text) or _PARENT.fullmatch(re.sub(r"(id|code)$", "", text)):
        return 8 if name is None or _PARENT.search(words(name)) else None  # then the rows are those places
    if not _subject(text):
        return 3 if _ID.search(text) else 5
    if _ID.search(text) or glued:
        return 4
    return 5 if re.search(rf"({_NUMBER.pattern})$", text) else None


def _subject(text: str) -> str:
    """What a heading is the id or the name of."""
    for pattern in (_ID, _NUMBER, _NAME_WORD, re.compile(r"\b(de|del|da|do|du|la)\b|name\b")):
        text = pattern.sub("", text)
    return text.replace(" ", "")


def _id_by_values(table: pd.DataFrame, columns: Sequence[str]) -> str | None:
    """A leading column of codes, whose heading is missing or in a language that is not listed."""
    for place, column in enumerate(table.columns[:2]):
        text, cells = words(column), [cell_text(cell) for cell in sample(table[column])]
        unknown = re.fullmatch(r"column \d+", text) or not text.isascii()
        if column not in columns or len(table) < 2 or any(p.search(text) for p in (_PARENT, _NEVER, _AMOUNT)):
            continue
        codes = all(map(_CODE.fullmatch, cells))
        whole = all(cell.isdigit() and cell[0] != "0" for cell in cells)
        if (
            codes
            and (not whole or (place == 0 and unknown))
            and _could_be_ids(table[column])
            and _all_differ(table[column])
        ):
            return str(column)
    return None


def _could_be_ids(column: pd.Series) -> bool:
    """Not fractions, dates or sentences."""
    cells = [cell_text(cell) for cell in sample(column.iloc[:_JUDGED])]
    return 2 * sum(bool(_UNLIKE_AN_ID.fullmatch(cell)) for cell in cells) < len(cells)


def _all_differ(column: pd.Series) -> bool:
    return not _id_fault(column.iloc[:_JUDGED]) and not _id_fault(column)


def _id_fault(column: pd.Series) -> str | None:
    ids = column_text(column)
    if (blank := ids == "").any():
        return f"The id column {column.name!r} is blank in {row_list(ids.index[blank])}."
    repeated = ids[ids.duplicated()]
    if repeated.empty:
        return None
    first, others = repeated.iloc[0], repeated.nunique() - 1
    more = f", and {counted(others, 'other id')} too" if others else ""
    return f"The id column {column.name!r} repeats {shown(first)} in {row_list(ids.index[ids == first])}{more}."


def _name_rank(heading: str) -> int | None:
    text = words(heading)
    if _PLAIN_NAME.fullmatch(text):
        return 0
    nested = _PLAIN_NAME.fullmatch(words(heading.rpartition(".")[2]))
    if (nested or _NAME.search(text)) and not _NOT_NAME.search(text):
        return 3 if _PARENT.search(text) else 1
    return 2 if _LOCALITY.fullmatch(text) else None


def _reads_as_names(column: pd.Series, headed: bool) -> bool:
    """Short words, and under a heading that says nothing, different ones in nearly every row."""
    cells, text = [cell_text(cell) for cell in sample(column)], words(str(column.name))
    worded = [re.search(r"[^\W\d_]", cell) and len(cell) <= 80 and not looks_numeric(cell) for cell in cells]
    coded = [re.fullmatch(r"(?=.*\d)[A-Z\d\-_:]+|[A-Z]{1,3}|\S+://.*|[\[{].*", cell) for cell in cells]
    if 2 * sum(map(bool, worded)) <= len(cells) or 2 * sum(map(bool, coded)) > len(cells):
        return False
    other = _PARENT.search(text) or _NEVER.search(text) or _id_rank(str(column.name), None) is not None
    return not headed or (not other and len(column) > 2 and _variety(column) >= 0.9 * len(column))


def _variety(column: pd.Series) -> int:
    texts = column_text(column)
    return int(texts[texts != ""].nunique())
