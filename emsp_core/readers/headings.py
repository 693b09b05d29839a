"""Headings as plain words, so that one word list matches every case, accent and way of joining them."""

import re
import unicodedata
from functools import lru_cache

_PLAIN = str.maketrans({"ł": "l", "ı": "i", "đ": "d", "ø": "o", "æ": "ae"})
_UNSPACED = re.compile(r"[\u0e00-\u0e7f\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7af]")


@lru_cache(maxsize=4096)
def _words(heading: str) -> str:
    letters = unicodedata.normalize("NFKD", re.sub(r"\b([Nn])[.]?[º°]", r"\1o ", heading).replace("º", "°"))
    text = unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.category(c).startswith("M")))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().translate(_PLAIN)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text))


def words(heading: str) -> str:
    """A heading as lower-case words without accents: "siteLat_(°N)" gives "site lat n"."""
    return _words(heading[:100])


def any_of(terms: str) -> str:
    """A pattern for these comma-separated terms as `words` spells them, the longest first."""
    spelled = dict.fromkeys(words(term) for term in terms.split(","))
    return f"(?:{'|'.join(sorted(spelled, key=len, reverse=True))})"


def word_of(terms: str) -> re.Pattern[str]:
    """Finds one of the terms as a whole word, or anywhere if its script puts no spaces between words."""
    spaced = ",".join(term for term in terms.split(",") if not _UNSPACED.search(term))
    unspaced = ",".join(term for term in terms.split(",") if _UNSPACED.search(term))
    return re.compile(rf"\b{any_of(spaced)}\b" + (f"|{any_of(unspaced)}" if unspaced else ""))


LATITUDE = any_of(
    "latitude, latitudes, latitudine, latitud, latitudo, lattitude, latitute, lati, latt, lat, breitengrad, breite, "
    "breedtegraad, breddegrad, breiddargráða, leveysaste, szerokość, šířka, szélesség, platuma, enlem, lintang, vĩ độ, "
    "широта, ширина, πλάτος, خط العرض, دائرة العرض, عرض جغرافیایی, קו רוחב, अक्षांश, অক্ষাংশ, ละติจูด, "
    "纬度, 緯度, 위도, 北纬, 北緯, 南纬, 南緯, 북위, 남위"
)
LONGITUDE = any_of(
    "longitude, longitudes, longitudine, longitud, longitudo, longtitude, longitute, logitude, longi, long, lon, lng, "
    "längengrad, laengengrad, laenge, länge, lengtegraad, lengdegrad, længdegrad, lengdargráða, pituusaste, długość, "
    "délka, dĺžka, dužina, hosszúság, ilguma, boylam, bujur, kinh độ, долгота, довгота, дължина, μήκος, خط الطول, "
    "طول جغرافیایی, קו אורך, देशांतर, देशान्तर, দ্রাঘিমাংশ, ลองจิจูด, 经度, 経度, 經度, 경도, 东经, 東経, 東經, 西经, 西経, "
    "西經, 동경, 서경"
)
EASTING = any_of(
    "eastings, easting, east, rechtswert, ostwert, este, leste, xcoord, xcoordinate, coordx, x, x좌표, x坐标, x座標"
)
NORTHING = any_of(
    "northings, northing, north, hochwert, nordwert, norte, ycoord, ycoordinate, coordy, y, y좌표, y坐标, y座標"
)
