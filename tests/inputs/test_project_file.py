import pytest

import modelgen
from modelgen.domain.layout import pipes_of
from modelgen.errors import InputError
from modelgen.inputs import read_project
from tests.inputs.makers import network_project, refusal, site_project
from tests.paths import EXAMPLES, SHARED, needs_shared


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"])
def test_any_usual_encoding(tmp_path, encoding):
    top = 'name = "Peñón"\r\n[loads]\r\nwater_use_lpcd = 150\r\n'
    project = read_project(network_project(tmp_path, top=top, encoding=encoding))
    assert (project.name, project.loads.water_use_lpcd) == ("Peñón", 150)


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        (r'prices = "C:\Users\ana\p.toml"', "line 1: a backslash"),
        (r'prices = "datos\tarifas.toml"', "prices: a backslash"),
        ("[loads]\npeople_per_parcel = 3,7", "line 2: 'people_per_parcel = 3,7' has a comma"),
        ("name = “Peñón”", "line 1: the quotes are curly"),
        ("name = San Mateo", "text without quotes"),
        ('name = "a"\nname = "b"', "repeats a key"),
        ("format = 2\nnovelty = 1", "Update modelgen"),
        ('nmae = "a"', "nmae: unknown key. Did you mean 'name'?"),
        ("[loads]\nwater_use = 1", "loads.water_use: unknown key. Did you mean 'water_use_lpcd'?"),
        ("water_use_lpcd = 100", "Move it under [loads]"),
        ("[criteria.gravity]\nwater_use_lpcd = 100", "Move it under [loads]"),
        ('[criteria.gravity]\nstandard = "rne-peru"', "top of the file"),
        ("[criteria.gravity]\ninvert_m = 90", "Move it under [[outlets]]"),
        ("[criteria.gravity]\nmain_clearance_m = 1", "Move it under [criteria.station]"),
        ("[criteria]\nmin_cover_m = 1", "meant for: [criteria.gravity], "),
        ("[loads]\nmin_cover_m = 1", "meant for: [criteria.gravity], "),
        ("[loads]\npopulation = 1200", "Move it under [site]"),
        ('[loads]\npeople_field = "hab"', 'under [site]: parcels = { path = "...", people_field = ... }'),
        ("[[outlets]]\nlon = 19.9\nlat = -99.1", "wrong way round"),
        ("[[outlets]]\nlon = 500000\nlat = 2200000", "Call them x and y"),
        ('[loads]\nlanguage = "es"', "top of the file"),
        ("[loads]\nwater_use_lpcd = -1", "Give a value > 0"),
        ("[loads]\nwater_use_lpcd = nan", "not a number"),
        ("[loads]\nwater_use_lpcd = true", "loads.water_use_lpcd: true/false is not a number"),
        ('language = "fr"', "'es', 'en'"),
        ('standard = "none"', "conagua"),
        ('prices = "pipe.csv"', "Did you mean 'pipes.csv'?"),
        ("[criteria.gravity]\nmin_cover = 1", "min_cover_m"),
        ("[[outlets]]\nx = 1\ny = 2", "needs a [site]"),
        ("[[outlets]]\nx = 1\nlat = 2", "outlets[1]: an outlet needs one pair"),
    ],
)
def test_mistakes_are_explained(tmp_path, top, expected):
    assert expected in refusal(network_project(tmp_path, top=top))


def test_unknown_key_in_an_inline_table(tmp_path):
    text = refusal(site_project(tmp_path, parcels='{ path = "parcels.gpkg", people = "hab" }'))
    assert "site.parcels.people: unknown key. Did you mean 'people_field'?" in text


@pytest.mark.parametrize(
    ("command", "given", "expected"),
    [
        (modelgen.design, "san-mateo", 'project.toml".'),
        (modelgen.design, "stations", "Give the file inside it."),
        (modelgen.design, "stations/oliva-7.toml", "modelgen station"),
        (modelgen.station, "san-mateo/project.toml", "modelgen design"),
        (modelgen.init, "san-mateo", "modelgen design"),
    ],
)
def test_the_wrong_file_for_the_command(command, given, expected):
    with pytest.raises(InputError) as caught:
        command(EXAMPLES / given, lang="en")
    assert expected in str(caught.value)


def test_data_or_a_model_in_place_of_the_project(tmp_path):
    site_project(tmp_path)
    (tmp_path / "red.INP").write_text("[JUNCTIONS]\nP1 10 2\n")
    assert "modelgen check" in refusal(tmp_path / "red.INP")
    assert "modelgen init" in refusal(tmp_path / "streets.gpkg")
    assert "does not exist" in refusal(tmp_path / "missing.gpkg")


def test_missing_project(tmp_path):
    assert "does not exist" in refusal(tmp_path / "project.toml")


@pytest.mark.parametrize(
    ("top", "argument", "expected"),
    [("", None, "es"), ('language = "en"', None, "en"), ('language = "en"', "es", "es")],
)
def test_language_reaches_the_project_and_its_errors(tmp_path, top, argument, expected):
    assert read_project(network_project(tmp_path, top=top), argument).language == expected
    with pytest.raises(InputError) as caught:
        read_project(network_project(tmp_path, top=f"{top}\nwrong = 1"), argument)
    assert caught.value.language == expected


def test_overrides_prices_and_files_read(tmp_path):
    (tmp_path / "prices.toml").touch()
    top = 'prices = "prices.toml"\n[criteria.gravity]\nmin_cover_m = 1.25'
    project = read_project(network_project(tmp_path, top=top))
    assert project.standard.gravity.min_cover_m.value == 1.25
    assert project.prices_path == tmp_path / "prices.toml"
    assert {path.name for path in project.input_files} == {path.name for path in tmp_path.iterdir()}


@needs_shared
@pytest.mark.parametrize(
    ("site", "crs", "parcels"),
    [
        ("sant-boi", "EPSG:25831", 258),
        ("porto-alegre", "EPSG:31982", 1983),
        ("swellendam", "EPSG:32734", 4489),
    ],
)
def test_real_sites(site, crs, parcels):
    project = read_project(SHARED / "sites" / site / "project.toml")
    assert (project.crs, len(project.site.parcels)) == (crs, parcels)


@needs_shared
@pytest.mark.parametrize("houses", [38, 141])
def test_manual_cases(houses):
    network = read_project(SHARED / "cases" / f"mapas-{houses}-houses" / "project.toml").drawn
    assert sum(pipe.parcels for pipe in pipes_of(network)) == houses


def test_utf8_with_a_windows_byte_pasted_in(tmp_path):
    path = network_project(tmp_path, top='name = "Peñón @"')
    path.write_bytes(path.read_bytes().replace(b"@", b"\xe1"))
    assert read_project(path).name == "Peñón á"
