"""Telling the kinds of XML apart, and parsing them within our limits."""

import re
from xml.etree import ElementTree

from emsp_core.common.caps import check_markup, check_site_count
from emsp_core.errors import InputError
from emsp_core.readers.contents import Contents
from emsp_core.readers.documents.gpx import read_gpx
from emsp_core.readers.documents.kml import read_kml
from emsp_core.readers.text import UNKNOWN_FORMAT


def read_xml(text: str, layer: str | None) -> Contents:
    if not (found := re.search(r"<(?:\w+:)?(kml|gpx)[\s>]", text[:10_000])):
        raise InputError(UNKNOWN_FORMAT)
    kind = found[1].upper()
    if "<!ENTITY" in text:
        raise InputError(f"The {kind} file defines XML entities, which are never expanded. Export it without them.")
    check_site_count(text.count("</Placemark>"))
    check_markup(text.count("<") - text.count("</"))
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"The {kind} file is not valid XML: {error}. Correct it there, or export it again.") from None
    return read_kml(root, layer) if kind == "KML" else read_gpx(root, layer)
