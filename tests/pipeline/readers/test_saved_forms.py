"""A file as people really save or type it gives the same network as a clean one."""

import re
import unicodedata

import pytest

from tests.pipeline.readers.files import (
    FIXTURES,
    content,
    fixture_text,
    read,
    refusal,
    ring_tables,
    save,
    save_workbook,
    told,
)

TEXT_FILES = [
    "ring/fibres.csv",
    "ring.txt",
    "ring.xml",
    "ring.gml",
    "ring.graphml",
    "gnpy.json",
    "layers.n2p",
    "triangle.dat",
]
RESAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "separate accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "stray spaces": lambda text: text.replace("\n", " \t\n  ").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("name", TEXT_FILES)
@pytest.mark.parametrize("way", RESAVINGS)
def test_any_text_format_saved_again_under_any_name(tmp_path, name, way):
    (tmp_path / "network").write_bytes(RESAVINGS[way](fixture_text(name)))
    assert content(read(tmp_path / "network")) == content(read(FIXTURES / name))


def semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def grouped(text, separator):
    return re.sub(r"(?<![\d.,])(\d{1,2})(\d{3})\b", rf"\1{separator}\2", text)


def quoted(text):
    return re.sub(r"[^,\n]+", r'"\g<0>"', text)


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def renamed(**names):
    return header(lambda line: ",".join(names.get(title, title) for title in line.split(",")))


RETYPINGS = {
    "semicolons and decimal commas": semicolons,
    "thousands points": lambda text: re.sub(r"(?<=;)(\d{1,2})(\d{3})\b", r"\1.\2", semicolons(text)),
    "thousands spaces": lambda text: re.sub(r"(?<=;)(\d{1,2})(\d{3})\b", "\\1\u202f\\2", semicolons(text)),
    "thousands commas": lambda text: grouped(quoted(text), ","),
    "thousands apostrophes": lambda text: grouped(quoted(text), "'"),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", " | "),
    "declared separator": lambda text: "sep=;\n" + semicolons(text),
    "capitals": header(str.upper),
    "spaces": lambda text: text.replace(",", " ,\u00a0 "),
    "title": lambda text: "Backbone plan, draft 2\n\nSites\n" + text,
    "title that names no unit": lambda text: "Mile End to the last mile in MI: a 100 Gbps plan\n" + text,
    "empty rows and columns": lambda text: "," + text.replace("\n", ",,\n,,,\n,"),
    "line under the header": header(lambda line: line + "\n" + re.sub(r"[^,]", "-", line)),
    "extra columns": lambda text: header(lambda line: "owner," + line[2:-4] + ",source")(
        "x," + text.strip().replace("\n", ",web\nx,") + ",web"
    ),
    "columns reversed": lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()),
    "footnotes": lambda text: text + "\nTotal\nSource: survey\n# checked, twice\n",
    "repeated header": lambda text: text + text.partition("\n")[0],
    "synonyms": renamed(
        site="Node",
        longitude="Lng",
        latitude="LAT",
        length="Distance",
        traffic="Demand",
        to="Target",
        **{"from": "Source"},
    ),
    "long headings": renamed(
        site="Site name",
        length="Route length [km]",
        traffic="Peak traffic (Mbit/s)",
        to="Z-End",
        **{"from": "A-End"},
    ),
    "code headings": renamed(
        site="nodeId", length="length_km", traffic="demandMbps", to="node_2", **{"from": "node_1"}
    ),
    "units in cells": lambda text: (
        text.replace("205.5", "205500 m")
        .replace("530", "530km")
        .replace("10000", "10G")
        .replace("155.5", "155500 kbit/s")
        .replace("Madrid,2500", "Madrid,2.5 Gbps")
    ),
    "hemispheres": lambda text: text.replace("-4.42", "4.42° W").replace("36.72", "36°43'12\u2033N"),
}


@pytest.mark.parametrize("way", RETYPINGS)
def test_a_folder_typed_another_way(tmp_path, way):
    for name, text in ring_tables().items():
        save(tmp_path / f"{name.upper()}.CSV", RETYPINGS[way](text))
    assert content(read(tmp_path)) == content(read(FIXTURES / "ring"))


@pytest.mark.parametrize(
    "names",
    [
        ("Sites", "Fibres", "Demands"),
        ("NODES", "links", "Traffic matrix"),
        ("es_nodes", "Fiber spans 2030", "Traffic 2030"),
        ("Sheet1", "Sheet2", "Sheet3"),
    ],
)
def test_a_workbook_whatever_its_sheets_are_called(tmp_path, names):
    sheets = {"Read me": "Made up\nfor a test", **dict(zip(names, ring_tables().values(), strict=True))}
    network = read(save_workbook(tmp_path / "plan.xlsx", sheets))
    assert content(network) == content(read(FIXTURES / "ring"))
    assert "Sheets that are not part of the network: Read me" in told(network)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Genève Orléans Besançon", "cp1252"),
        ("München Tromsø Coruña", "cp1252"),
        ("München Köln Gießen", "cp850"),
        ("München Köln Düsseldorf", "mac-roman"),
        ("Kraków Gdańsk Łódź", "cp1250"),
        ("Kraków Gdańsk Poznań", "cp1250"),
        ("Sète Liège Tromsø", "cp1252"),
        ("Wrocław Poznań Toruń", "cp1250"),
        ("Łódź Świnoujście Elbląg", "iso8859-2"),
        ("Plzeň Třebíč Děčín", "cp1250"),
        ("İzmir Muğla Eskişehir", "cp1254"),
        ("Москва Казань Новосибирск", "cp1251"),
        ("Москва Казань Новосибирск", "koi8-r"),
        ("Αθήνα Πάτρα Βόλος", "cp1253"),
        ("東京 大阪 名古屋", "cp932"),
        ("北京 上海 广州", "gbk"),
        ("서울 부산 대구", "cp949"),
    ],
)
def test_a_code_page_is_found_and_named(tmp_path, names, encoding):
    a, b, c = names.split()
    network = read(save(tmp_path / "f.csv", f"from,to,km\n{a},{b},1\n{b},{c},2\n", encoding))
    assert [site.id for site in network.sites] == [a, b, c]
    assert "read.encoding" in told(network)


def test_an_unclear_code_page_is_settled_by_its_option(tmp_path):
    path = save(tmp_path / "f.csv", "from,to,km\nOslo╗╗st,Mo▒rana,1\n", "cp437")
    assert "read.encoding" in refusal(path)
    assert read(path, encoding="cp437").sites[0].id == "Oslo╗╗st"


def test_a_stray_byte_in_utf8_is_shown(tmp_path):
    (tmp_path / "f.csv").write_bytes(
        "from,to,km\nMálaga,Cádiz,1\n".encode() + "Cadiz,León,2\n".encode("cp1252")
    )
    assert "line 3: the text is UTF-8, except" in refusal(tmp_path / "f.csv")


def test_xml_follows_its_declared_encoding(tmp_path):
    text = fixture_text("ring.xml").replace("UTF-8", "ISO-8859-2").replace("Coruña", "Gdańsk")
    assert read(save(tmp_path / "n.xml", text, "iso8859-2")).sites[2].id == "Gdańsk"
