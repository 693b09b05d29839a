import io

import numpy as np
import pytest

from emsp_core import InputError, load_sites
from tests.core.readers.clean import CSV, POINTS, ROWS, assert_clean, said

SEMICOLONS = CSV.replace(",", ";")


def load(text, **options):
    return load_sites(io.StringIO(text), **options)


def with_positions(header, *cells):
    rows = [f"{row[0]};{row[1]};{cell};{row[4]}" for row, cell in zip(ROWS[1:], cells, strict=True)]
    return "\n".join([f"id;name;{header};cost", *rows])


def test_a_clean_file_loads_with_nothing_to_say(tmp_path):
    (tmp_path / "a.csv").write_text(CSV, encoding="utf-8")
    sites = load_sites(tmp_path / "a.csv")
    assert_clean(sites)
    assert (sites.warnings, sites.label) == ((), "a.csv")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"])
def test_encodings_and_line_ends_give_the_clean_result(encoding, line_end):
    assert_clean(load_sites(CSV.replace("\n", line_end).encode(encoding)))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "Новосибирск", "Нижний Новгород"]),
        ("cp932", ["東京都庁", "さいたま市", "おおさかセンター"]),
        ("gbk", ["北京市中心", "上海市", "广州市天河区"]),
    ],
)
def test_a_guessed_code_page_is_right_and_is_reported(encoding, names):
    sites = load_sites(("name,lat,lon\n" + "".join(f"{name},40,120\n" for name in names)).encode(encoding))
    assert sites.names.tolist() == names
    assert "not valid UTF-8" in said(sites)


SPELLINGS = {
    "semicolons": SEMICOLONS,
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", "|"),
    "aligned with spaces": CSV.replace("Café Süd", '"Café Süd"').replace(",", "   "),
    "sep line": "sep=~\n" + CSV.replace(",", "~"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": "\n".join(",".join(f'"{cell.replace(".", ",")}"' for cell in row) for row in ROWS),
    "currency": CSV.replace("1200.5", '"$1,200.50"').replace("15000", '"$15,000"').replace("980", "$980"),
    "European currency": SEMICOLONS.replace(".", ",").replace("1200,5", "1.200,50 €").replace("15000", "15.000 €"),
    "titles": "Depots, lat, long\nYear,2024\n\n" + CSV,
    "comments": "# exported today\n# by hand\n" + CSV,
    "empty rows": "\n\n" + CSV.replace("\n", "\n,,,,\n  \n"),
    "stray spaces": CSV.replace(",", " ,\xa0 "),
    "trailing separators": CSV.replace("\n", ",,\n"),
    "empty first column": "".join(f",{line}\n" for line in CSV.splitlines()),
    "typographic minus": CSV.replace("-", "−"),
    "compass letters": with_positions("lat;lon", "12.46 S;130.84E", "S33,87°;E 151,21°", "31.95 south;115.86 east"),
    "degrees minutes seconds": with_positions(
        "lat;lon", "12°27'36\"S;130°50'24\"E", "33° 52′ 12″ S;151º12.6'", "-31:57:00;115d51m36s"
    ),
    "ledger minus": with_positions("lat;lon", "(12.46);130.84", "33.87-;151.21", "-3.195E1;115.86"),
    "south in the heading": CSV.replace("-", "").replace("lat", "Lat (°S)"),
    "south in a column": with_positions("lat;N/S;lon", "12.46;S;130.84", "33.87;S;151.21", "31.95;S;115.86"),
    "one column": with_positions("where", "-12.46, 130.84", "(-33.87,151.21)", "-31.95 115.86"),
    "one column, longitude first": with_positions("lon_lat", "130.84,-12.46", "151,21, -33,87", "115.86 -31.95"),
    "one column with letters": with_positions("gps", "12°27'36\"S 130°50'24\"E", "E151.21 S33.87", "31.95S, 115.86E"),
    "WKT": with_positions("shape", "POINT (130.84 -12.46)", "point(151.21 -33.87)", "POINT Z (115.86 -31.95 4)"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_messy_spelling_gives_the_clean_result(spelling):
    assert_clean(load(SPELLINGS[spelling]))


@pytest.mark.parametrize(
    "headings",
    [
        "LATITUDE,LONGITUDE",
        "Lat,Lng",
        "site_lat,site_long",
        "decimalLatitude,decimalLongitude",
        "Latitude (deg N),Longitude (deg E)",
        "INTPTLAT,INTPTLONG",
        "lat1,lon1",
        "Breitengrad,Längengrad",
        "纬度,经度",
    ],
)
def test_latitude_and_longitude_are_found_under_many_names(headings):
    assert_clean(load(CSV.replace("lat,lon", headings)))


def test_columns_that_only_sound_like_coordinates_are_passed_over():
    sites = load("long_name,plate,long,lat\nA,7,151.2,-33.9\nB,8,115.9,-31.9\n")
    assert sites.coordinates.tolist() == [[151.2, -33.9], [115.9, -31.9]]
    assert not sites.warnings


def test_longitudes_from_0_to_360_are_wrapped_with_a_notice():
    sites = load("lat,lon\n-17,178.4\n-21.1,184.8\n")
    assert sites.coordinates[:, 0].tolist() == [178.4, -175.2]
    assert "0 to 360, in row 2" in said(sites)


def test_a_longitude_above_180_among_negative_ones_is_a_slip():
    assert "row 2: the longitude is beyond" in said(load("lat,lon\n40,-100\n41,251\n42,-101\n"))


def test_rows_without_a_usable_position_are_listed_with_the_reason():
    sites = load("lat,lon\n-33,151\n,151\n0,0\n-95,151\n-33,400\nsoon,151\n33 E,151\n-33,151,2\n0,151\n")
    assert sites.ids.tolist() == ["1", "9"]
    for reason in (
        "row 2: the position is missing",
        "row 3: the position is exactly 0,0",
        "row 4: the latitude is beyond",
        "row 5: the longitude is beyond",
        "row 6: the position cannot be read",
        "row 7: N, S, E or W is in the wrong column",
        "row 8: more cells than the header",
    ):
        assert f"Left out {reason}" in said(sites)


def test_the_origin_is_an_ordinary_place_on_a_plane():
    sites = load("x,y\n0,0\n3,4\n")
    assert (len(sites), sites.geographic) == (2, False)


def test_sites_that_share_a_point_stay_separate():
    assert len(load("lat,lon\n-33,151\n-33,151\n")) == 2


def test_columns_that_must_be_swapped_are_read_the_other_way_with_a_notice():
    sites = load(CSV.replace("lat,lon", "lon,lat"))
    assert_clean(sites)
    assert "look swapped in 'lat' and 'lon'" in said(sites)


def test_columns_that_the_user_named_are_never_swapped():
    with pytest.raises(InputError, match="look swapped in 'lon' and 'lat'"):
        load(CSV, lat="lon", lon="lat")


def test_a_swap_that_is_only_likely_is_put_to_the_user():
    with pytest.raises(InputError, match="3 of 7 latitudes"):
        load("lat,lon\n-122,37\n-118,34\n-104,39\n-74,40\n-71,42\n-80,25\n-87,41\n")


def test_one_slip_does_not_swap_a_file():
    sites = load("lat,lon\n48.2,16.4\n152.5,13.4\n50.1,8.7\n")
    assert sites.coordinates.tolist() == [[16.4, 48.2], [8.7, 50.1]]


def test_a_possible_order_that_puts_every_site_at_sea_is_questioned():
    rows = "51.5,-0.1\n53.5,-2.2\n52.5,-1.9\n53.3,-6.3\n"
    assert "look swapped" in said(load("lon,lat\n" + rows))
    assert not load("lat,lon\n" + rows).warnings


def test_a_second_pair_of_coordinates_is_named_and_can_be_chosen():
    text = "Lat (GPS),Long (GPS),Lat,Long\n-30,140,-33,151\n"
    assert load(text).coordinates.tolist() == [[151, -33]]
    assert "to use 'Lat (GPS)' and 'Long (GPS)'" in said(load(text))
    assert load(text, lat="lat (gps)", lon="Long (GPS)").coordinates.tolist() == [[140, -30]]


@pytest.mark.parametrize(("last", "fault"), [("0800", "repeats '0800' in rows 1, 3"), ("", "blank in row 3")])
def test_a_faulty_id_column_gives_way_to_row_numbers_unless_the_user_named_it(last, fault):
    text = CSV.replace("6000", last)
    assert load(text).ids.tolist() == ["1", "2", "3"]
    assert fault in said(load(text))
    with pytest.raises(InputError, match=fault):
        load(text, id="id")


def test_a_postcode_is_the_id_only_if_it_is_unique_and_keeps_its_zeros_either_way():
    text = CSV.replace("id,", "postcode,")
    assert_clean(load(text))
    repeated = load(text.replace("6000", "0800"))
    assert repeated.ids.tolist() == ["1", "2", "3"]
    assert repeated.texts("postcode").tolist() == ["0800", "2000", "0800"]


def test_projected_numbers_are_planar_until_a_crs_is_named():
    text = "Easting,Northing\n500000,0\n500000,110530.2\n"
    assert not load(text).geographic
    assert "name their CRS" in said(load(text))
    np.testing.assert_allclose(load(text, crs="32631").coordinates, [[3, 0], [3, 1]], atol=1e-4)


def test_x_and_y_in_degrees_go_on_the_map_with_their_crs():
    assert_clean(load(CSV.replace("lat,lon", "y,x"), crs="epsg 4326"))


def test_any_number_of_coordinate_columns_can_be_named():
    assert load("a,b,c,d\n1,2,3,4\n", coordinates=["d", "a", "b"]).coordinates.tolist() == [[4, 1, 2]]


def test_rows_without_a_header_are_all_kept_and_the_guess_is_told():
    sites = load(CSV.partition("\n")[2].replace("1200.5", "1200"))
    assert sites.coordinates.tolist() == POINTS
    assert "no header" in said(sites)


def test_an_unknown_header_is_found_under_a_title():
    assert_clean(load("My depots\n" + CSV.replace("lat,lon", "up,across"), lat="up", lon="across"))


def test_a_quote_that_swallows_rows_is_reported():
    text = 'name,lat,lon\n"A,-30,140\nB,-31,141\n"C",-32,142\nD,-33,143\n'
    assert "starts on line 2" in said(load(text))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("lat,lon\n", {}, "no rows"),
        ("shop,address\nA,1 Main St\n", {}, "among the columns 'shop', 'address'"),
        ("lat,lon\nhere,there\n", {}, r"row 1 \('there', 'here'\): the position cannot be read"),
        (CSV.replace("Perth", '"Perth'), {}, "line 4 is never closed"),
        (CSV.replace("Perth", "Pe\0rth"), {}, "Line 4 has a NUL"),
        (CSV, {"id": "code"}, "no column 'code'"),
        (CSV, {"crs": "EPSG:1"}, "'EPSG:1' is not known"),
        (CSV, {"sheet": "Two"}, "no sheets"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)


def test_a_misspelt_bundled_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'au-postcodes'"):
        load_sites("au-postcode")
