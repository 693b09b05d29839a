import pytest

from emsp_core import load_sites
from tests.core.readers.clean import said

OWN, NAMES = ["417", "208", "933"], ["Old Mill", "Ferry", "High Cross"]
OTHER, SHARED, SERIAL = ["51", "62", "73"], ["7", "7", "8"], ["1", "2", "3"]
PLACES, SHARED_PLACES = ["Kent", "Fife", "Avon"], ["Kent", "Kent", "Avon"]


def load(columns, headed=True):
    columns = {**columns, "lat": ["51.5", "52.5", "53.5"], "lon": ["-1.5", "-1.25", "-2.5"]}
    rows = [list(columns)] * headed + list(zip(*columns.values(), strict=True))
    return load_sites("\n".join(map(",".join, rows)).encode())


@pytest.mark.parametrize(
    "columns",
    [
        *(
            {heading: OWN}
            for heading in ("GEOID20", "gbifID", "Código", "STATIONID", "Kennung", "Код", "施設コード", "编号")
        ),
        {"OBJECTID": SERIAL, "GEOID": OWN},
        {"순번": SERIAL, "관리번호": OWN},
        {"station_id": SHARED, "sample_id": OWN},
        {"state_code": OTHER, "clinic_code": OWN, "name": NAMES},
        {"cod_municipio": OTHER, "cod_escola": OWN, "nome": NAMES},
        {"trust_code": OTHER, "school_code": OWN, "school_name": NAMES},
        {"code_insee": OWN, "nom_commune": NAMES},
        {"postcode": OTHER, "ref": OWN},
        {"phone number": OTHER, "Nr.": OWN},
        {"ნომერი": OWN},
    ],
    ids=" ".join,
)
def test_the_id_is_the_row_s_own(columns):
    assert load(columns).ids.tolist() == OWN


@pytest.mark.parametrize("heading", ["population", "county_id", "valid", "number of beds", "phone no", "cost"])
def test_a_column_that_is_unique_by_chance_is_no_id(heading):
    assert load({heading: OWN, "name": NAMES}).ids.tolist() == SERIAL


def test_the_address_of_an_entity_is_an_id_and_that_of_a_page_is_not():
    entities, pages = ([f"http://example.org/{kind}/Q{number}" for number in OWN] for kind in ("entity", "page"))
    assert load({"item": entities}).ids.tolist() == entities
    assert load({"item": pages}).ids.tolist() == SERIAL


def test_an_id_that_gives_way_to_another_is_reported():
    assert "'sample_id' gives the ids instead" in said(load({"site_id": SHARED, "sample_id": OWN}))


@pytest.mark.parametrize(
    "columns",
    [
        *(
            {"state": PLACES, heading: NAMES}
            for heading in ("Stationsname", "NAMELSAD", "Nazwa", "Название", "시설명", "shop")
        ),
        {"county_name": PLACES, "school_name": NAMES},
        {"city": PLACES, "AddressInfo.Title": NAMES},
        {"city": PLACES, "school_name": NAMES},
        {"trust name": SHARED_PLACES, "locality": NAMES},
        {"nombre_provincia": PLACES, "nombre_centro": NAMES},
    ],
    ids=" ".join,
)
def test_the_name_is_the_row_s_own(columns):
    assert load(columns).names.tolist() == NAMES


@pytest.mark.parametrize("ids", [OWN, ["UK001", "UK002", "UK007"]])
def test_ids_and_names_are_found_with_no_headings(ids):
    sites = load({"a": ids, "b": ["GB"] * 3, "c": NAMES}, headed=False)
    assert (sites.ids.tolist(), sites.names.tolist()) == (ids, NAMES)
