import json

import numpy as np
import pyproj
import pytest
import shapely

from emsp_core import InputError, load_sites
from emsp_core.readers.files import read_upload
from emsp_core.readers.reading import Choices, interpret
from tests.core.readers.clean import said

BRAZIL = [[-47.8825, -15.7925], [-60.025, -3.1], [-51.0675, 0.035], [-52.5, -0.51]]
GERMANY = [[13.405, 52.52], [11.575, 48.1375], [8.6825, 50.11]]


def written(header, form, points=BRAZIL, letters="N S E W"):
    """A table whose rows give `form` the parts of the latitude as `a`, and of the longitude as `o`."""

    def parts(value, near, far):
        minutes, seconds = divmod(round(abs(value) * 3600), 60)
        d, m = divmod(minutes, 60)
        sign, h = ("-", far) if value < 0 else ("", near)
        return {
            "v": value,
            "u": abs(value),
            "d": d,
            "sd": f"{sign}{d}",
            "m": m,
            "dm": m + seconds / 60,
            "s": seconds,
            "h": h,
        }

    north, south, east, west = letters.split()
    rows = [form.format(a=parts(lat, north, south), o=parts(lon, east, west)) for lon, lat in points]
    return "\n".join([header, *rows] if header else rows).encode()


DMS = "{a[d]};{a[m]};{a[s]};{a[h]};{o[d]};{o[m]};{o[s]};{o[h]}"
DM = "{a[sd]};{a[dm]};{o[sd]};{o[dm]}"
SIGNS = "{a[d]}°{a[m]}'{a[s]}''{a[h]};{o[d]}°{o[m]}'{o[s]}''{o[h]}"
LETTERED = "{a[u]};{a[h]};{o[u]};{o[h]}"
LAYOUTS = [
    ("lat_deg;lat_min;lat_sec;lat_dir;lon_deg;lon_min;lon_sec;lon_dir", DMS),
    ("LATDEG;LATMIN;LATSEC;LATHEM;LONGDEG;LONGMIN;LONGSEC;LONGHEM", DMS),
    ("LATD;LATM;LATS;NS;LOND;LONM;LONS;EW", DMS),
    ("Latitude;min;sec;N/S;Longitude;min;sec;E/W", DMS),
    ("Latitude;;;;Longitude;;;", DMS),
    ("Latitude;;;;Longitude;;;\ndeg;min;sec;;deg;min;sec;", DMS),
    ("Lat °;Lat ';Lat '';A;Lon °;Lon ';Lon '';B", DMS),
    (
        "Grados de latitud;Minutos de latitud;Segundos de latitud;H1;"
        "Grados de longitud;Minutos de longitud;Segundos de longitud;H2",
        DMS,
    ),
    ("szélesség;perc;mp;irány;hosszúság;perc;mp;irány", DMS),
    ("緯度(度);緯度(分);緯度(秒);南北;経度(度);経度(分);経度(秒);東西", DMS),
    ("", DMS),
    ("", LETTERED),
    ("Lat Degrees;Lat Decimal Minutes;Long Degrees;Long Decimal Minutes", DM),
    ("LatDeg;LatMin;LongDegrees;LongMin", DM),
    ("lat;min;mp;a;lon;min;mp;b", DMS),
    ("lat;lon;a;b", "{a[u]};{o[u]};{a[h]};{o[h]}"),
    ("Lat (N);Lon (O)", "{a[v]};{o[v]}"),
    ("lat1;lat2;lon1;lon2", DM),
    ("lat_min;lon_min;lat_deg;lon_deg", "{a[dm]};{o[dm]};{a[sd]};{o[sd]}"),
    ("h;lat;m;h;lon;m", "{a[h]};{a[d]};{a[dm]};{o[h]};{o[d]};{o[dm]}"),
    ("lat;min;sec;lon;min;sec", "{a[d]}°;{a[m]}';{a[s]}″ {a[h]};{o[d]}{o[h]};{o[m]};{o[s]}"),
    ("lat;lon;lat_hemisphere;lon_hemisphere", "{a[u]};{o[u]};{a[h]};{o[h]}"),
    ("lat;lon;NS;EW", "{a[u]};{o[u]};{a[h]};{o[h]}"),
    ("lat_d;lat_m;lon_d;lon_m;lat;lon", DM + ";{a[v]};{o[v]}"),
    ("lat;lon;lat_min;lat_max;lon_min;lon_max", "{a[v]};{o[v]};1;2;3;4"),
    ("lat;lon", "{a[d]:02}{a[m]:02}{a[s]:02}{a[h]};{o[d]:03}{o[m]:02}{o[s]:02}{o[h]}"),
    ("min_lat;max_lat;min_lon;max_lon;center_lat;center_lon", "1.5;2.5;3.5;4.5;{a[v]};{o[v]}"),
    ("lat_err;lon_err;site_latitude;site_longitude", "0.01;0.02;{a[v]};{o[v]}"),
    ("lat;lon", "{a[d]}{a[h]}{a[m]}'{a[s]}'';{o[d]}{o[h]}{o[m]}'{o[s]}''"),
    ("lat;ns;lon;ew", "{a[d]:02}{a[dm]:06.3f};{a[h]};{o[d]:03}{o[dm]:06.3f};{o[h]}"),
    ("lat;lon", "{a[d]}-{a[m]}-{a[s]}.0{a[h]};{o[d]}-{o[m]}-{o[s]}.0{o[h]}"),
    ("n;coordinates", "a;[{o[v]}, {a[v]}, 12.0]"),
    ("n;geometry", "a;c({o[v]}, {a[v]})"),
    ("n;latlng", "a;[{a[v]}, {o[v]}]"),
    ("n;where", "a;({a[v]:.4f}, {o[v]:.4f})"),
    ("n;Location 1", 'a;"1 Rua O Sol, 5 E\nNatal, RN\n({a[v]}, {o[v]})"'),
    ("n;Location", "a;1 Main St POINT ({o[v]} {a[v]})"),
    ("n;where", "a;{{'longitude': '{o[v]:.4f}', 'latitude': '{a[v]:.4f}', 'human_address': ''}}"),
    ("n;where", "a;https://maps.example/@{a[v]:.4f},{o[v]:.4f},15z"),
    ("n;shape", "a;{{'type': 'Point', 'coordinates': ({o[v]}, {a[v]})}}"),
]


@pytest.mark.parametrize(("header", "form"), LAYOUTS)
def test_a_position_is_read_however_its_parts_are_laid_out(header, form):
    sites = load_sites(written(header, form))
    assert sites.geographic
    np.testing.assert_allclose(sites.coordinates, BRAZIL, atol=1e-7)


@pytest.mark.parametrize("form", [SIGNS, LETTERED, "{a[h]} {a[u]} {o[h]} {o[u]};a"])
@pytest.mark.parametrize(
    ("lat", "lon", "letters", "points"),
    [
        ("latitude", "longitude", "N S L O", BRAZIL),
        ("lat", "lon", "Norte Sur Este Oeste", BRAZIL),
        ("Breite", "Länge", "N S O W", GERMANY),
        ("lat", "lon", "N S O W", GERMANY),
        ("breedtegraad", "lengtegraad", "NB ZB OL WL", BRAZIL),
        ("breddegrad", "lengdegrad", "N S Ø V", BRAZIL),
        ("šířka", "délka", "S J V Z", GERMANY),
        ("Enlem", "Boylam", "K G D B", BRAZIL),
        ("Lintang", "Bujur", "LU LS BT BB", BRAZIL),
        ("Широта", "Долгота", "с.ш. ю.ш. в.д. з.д.", BRAZIL),
        ("纬度", "经度", "北纬 南纬 东经 西经", BRAZIL),
    ],
)
def test_compass_points_are_read_in_their_own_language(lat, lon, letters, points, form):
    header = {SIGNS: f"{lat};{lon}", LETTERED: f"{lat};;{lon};"}.get(form, f"{lat} {lon};n")
    sites = load_sites(written(header, form, points, letters))
    np.testing.assert_allclose(sites.coordinates, points, atol=1e-7)
    assert " as " in said(sites)


@pytest.mark.parametrize(
    "header",
    [
        "خط العرض;خط الطول",
        "Vĩ độ;Kinh độ",
        "정류장위도;정류장경도",
        "अक्षांश;देशांतर",
        "ละติจูด;ลองจิจูด",
        "Γεωγρ. Πλάτος;Γεωγρ. Μήκος",
    ],
)
def test_headings_are_known_in_other_scripts(header):
    assert load_sites(written(header, "{a[v]};{o[v]}")).coordinates.tolist() == BRAZIL


@pytest.mark.parametrize(
    "header", ["Latitud Sur;Longitud Oeste", "lat_S;lon_W", "Latitud (S);Longitud (O)", "南纬;西经"]
)
def test_a_heading_may_give_the_hemisphere(header):
    assert load_sites(written(header, "{a[u]};{o[u]}", BRAZIL[:2])).coordinates.tolist() == BRAZIL[:2]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("lon;lat;activo", "{o[v]};{a[v]};S"),
        ("lat;lon;region", "{a[v]};{o[v]};West"),
        ("lat_s;lon_s", "{a[v]};{o[v]}"),
        ("south_lat;west_lon;north_lat;east_lon", "{a[v]};{o[v]};{a[v]};{o[v]}"),
        ("Länge;Breite;lat;lon", "12.5;3.5;{a[v]};{o[v]}"),
        ("longitud;lat;lon", "12.5;{a[v]};{o[v]}"),
    ],
)
def test_columns_that_only_resemble_a_part_change_nothing(header, form):
    assert load_sites(written(header, form, GERMANY)).coordinates.tolist() == GERMANY


def test_a_letter_with_two_meanings_and_no_evidence_is_refused():
    with pytest.raises(InputError, match="'O' means east in some languages"):
        load_sites(b"lat,lon\n47.2 N,0.7 O\n46.5 N,0.4 O\n48.0 N,0.2 O\n")


def test_rows_with_a_bad_part_are_left_out():
    sites = load_sites(b"lat,min,ns,lon,min,ew\n9,30,S,7,30,W\n9,75,S,7,0,W\n9,,S,7,0,W\n9,6,,7,0,W\n9,6,N,7,0,E\n")
    assert sites.ids.tolist() == ["1", "5"]
    assert sites.coordinates.tolist() == [[-7.5, -9.5], [7, 9.1]]


@pytest.mark.parametrize(
    ("data", "doubt"),
    [
        (b"lat,p,lon,q\n48,30,9,15\n50,10,8,45\n", "100 km off"),
        (b"lat,min,lon,q\n48,30,9,15\n50,10,8,45\n", "100 km off"),
        (b"lat,lon,hemisphere\n12.5,47.5,SW\n", "'hemisphere' is not used"),
    ],
)
def test_columns_that_may_hold_part_of_the_position_are_pointed_out(data, doubt):
    reading = interpret(read_upload(data), Choices())
    assert reading.unsure and doubt in said(reading.sites)


@pytest.mark.parametrize("form", ["a;{a[v]};{o[v]}", "a;{o[v]};{a[v]}"])
def test_with_no_header_the_land_shows_which_column_is_the_latitude(form):
    assert load_sites(written("", form, GERMANY)).coordinates.tolist() == GERMANY


def test_a_decimal_comma_before_a_compass_point_is_no_pair():
    assert not load_sites(b"geoBreite;geoLaenge\n50,78 N;6,09 E\n52,93 N;8,24 E\n").warnings


def test_the_order_of_a_pair_is_told_and_the_other_can_be_had():
    data = b'n,coordinates\na,"[25.5, 20.5]"\nb,"[26.5, 21.5]"\n'
    reading = interpret(read_upload(data), Choices())
    assert "longitude is taken to come first" in said(reading.sites)
    assert reading.sites.coordinates[0].tolist() == [25.5, 20.5]
    assert load_sites(data, **reading.offers[0].choices).coordinates[0].tolist() == [20.5, 25.5]


def test_the_c_of_a_list_from_r_is_no_compass_point():
    sites = load_sites(b'n,geometry\na,"c(25.5, 20.5)"\nb,"c(26.5, 21.5)"\n')
    assert sites.coordinates[0].tolist() == [25.5, 20.5]
    assert "north" not in said(sites)


@pytest.mark.parametrize(
    "spell",
    [
        lambda shape: shapely.to_wkb(shape, hex=True),
        lambda shape: "\\x" + shapely.to_wkb(shapely.force_3d(shape), hex=True, byte_order=0, flavor="iso").lower(),
        lambda shape: shapely.to_wkb(shapely.MultiPolygon([shape.buffer(1e-9)]), hex=True),
        lambda shape: '"' + json.dumps({"geodesic": False, **shape.__geo_interface__}).replace('"', '""') + '"',
    ],
)
def test_shapes_in_a_cell_are_read(spell):
    text = "\n".join(["n,geom", *(f"a,{spell(point)}" for point in shapely.points(BRAZIL))])
    np.testing.assert_allclose(load_sites(text.encode()).coordinates, BRAZIL, atol=1e-7)


def test_wkb_brings_its_crs():
    point = shapely.set_srid(shapely.Point(500_000, 0), 32631)
    text = f"geom\n{shapely.to_wkb(point, hex=True, include_srid=True)}"
    np.testing.assert_allclose(load_sites(text.encode()).coordinates, [[3, 0]], atol=1e-7)


@pytest.mark.parametrize(
    ("crs", "points"), [(31467, [[9.2, 48.8], [8.7, 50.1]]), (2180, [[14.5, 53.4], [22.8, 49.8], [17, 54.5]])]
)
@pytest.mark.parametrize("header", ["X,Y", "Y,X"])
def test_the_area_of_use_decides_whether_x_is_the_northing(crs, points, header):
    numbers = pyproj.Transformer.from_crs(4326, crs, always_xy=True).itransform(points)
    data = "\n".join([header, *(f"{east},{north}" for east, north in numbers)]).encode()
    reading = interpret(read_upload(data), Choices(crs=crs))
    if "would fit too" in said(reading.sites) and header == "Y,X":
        reading = interpret(read_upload(data), Choices(crs=crs, **reading.offers[0].choices))
    else:
        assert ("'X' is read as the northing" in said(reading.sites)) == (header == "Y,X")
    np.testing.assert_allclose(reading.sites.coordinates, points, atol=1e-6)


def test_where_both_axis_orders_fit_the_one_taken_is_told():
    assert "'X' is read as the easting" in said(load_sites(b"X,Y\n486000,637000\n", crs=2180))


def test_x_and_y_like_degrees_stay_planar_and_the_other_reading_is_offered():
    data = written("X;Y", "{o[v]};{a[v]}")
    reading = interpret(read_upload(data), Choices())
    assert not reading.sites.geographic
    assert load_sites(data, **reading.offers[0].choices).geographic
    assert not interpret(read_upload(b"X,Y\n500.5,900.5\n"), Choices()).offers


def test_a_named_column_matches_in_any_case_if_only_one_does():
    data = b"Ref,REF,Up,lon\na,b,1,2\n"
    assert load_sites(data, lat="UP", lon="LON", id="REF").ids.tolist() == ["b"]
    with pytest.raises(InputError, match="could be any of 'Ref', 'REF'"):
        load_sites(data, lat="up", lon="lon", id="ref")
