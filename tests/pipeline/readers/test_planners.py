"""Whole workbooks, as planners in different places would type them."""

import pytest

from pipeline.network_years import in_year, over_horizon
from pipeline.readers.text.answers import suggested_options
from solvers.core.errors import InputError
from solvers.resilient.instance import ExistingLink, RiskGroup, Technology
from tests.pipeline.readers.files import FIXTURES, ids, read, refusal, save_workbook, told, traffic


def test_spain_reads_whole_with_no_option():
    network = read(FIXTURES / "spain.xlsx")
    assert (len(network.sites), len(network.fibres), len(network.demands)) == (15, 22, 105)
    assert network.technologies == (
        Technology("100G", 1e5, 6, 14000, 2500),
        Technology("400G", 4e5, 12, 32000, 900),
    )
    assert len(network.risk_groups) == 4
    assert network.risk_groups[0] == RiskGroup("MAD-N duct", ("MAD-ZAR01", "MAD-VAL12"))
    assert len(network.existing) == 8
    assert network.existing[0] == ExistingLink("IP1", "Madrid", "Barcelona", 8e5, ())
    assert network.settings == {"max_utilisation": 0.8, "max_latency_ms": 12}
    assert (network.currency, network.traffic_unit) == ("EUR", "Gbit/s")
    assert [fibre.free_channels for fibre in network.fibres[:2]] == [4, 40]
    assert over_horizon(network, 5).fibres[1].use_cost == 5 * 139_500
    assert "not in service: VAL-MÉR20" in told(network)
    assert ["BAR-BIL24" in ids(in_year(network, year).fibres) for year in (2028, 2029)] == [False, True]


BRITISH = {
    "Cover": "Northern core refresh\nVersion,3\nStatus,Draft",
    "PoPs": "PoP Name,Postcode,Tier,Go-live\nLeeds,LS1,1,2012\nYork,YO1,2,2012\n"
    "Hull,HU1,2,2014\nDerby,DE1,2,2090",
    "Dark fibre": "Circuit ref,A-End,B-End,Route miles,Supplier,Annual rental (£k),Install (£),Conduit,"
    "Lifecycle,Spare wavelengths,Contract end\n"
    "DF1,Leeds,York,25,Acme,12,0,C1,Live,10,2031\nDF2,York,Hull,40,Acme,20,5000,C1,Live,,2031\n"
    "DF3,Hull,Leeds,60,Own,,,,Live,3,\nDF4,Derby,Leeds,80,Own,,,,Planned 2090,3,",
    "Forecast": "Origin,Destination,2027 (Gbps),2028 (Gbps),Resilience\n"
    "Leeds,York,10,20,Protected\nYork,Hull,5,,Unprotected",
    "Optics": "Item,Line rate,Transponder (£),Max reach (km),Support per link (£/yr)\n"
    "ZR100,100G,4000,500,100",
    "Current network": "LAG,Router A,Router B,Speed,Via,OSPF cost\nae0,Leeds,Hull,2x100G,York,10",
    "Assumptions": "Parameter,Value,Unit\nPeak link loading,70,%\nRound-trip delay budget,10,ms\n"
    "Planning horizon,7,years\nDiscount rate,8,%",
}


def test_a_british_workbook_asks_all_its_questions_at_once(tmp_path):
    path = save_workbook(tmp_path / "north.xlsx", BRITISH)
    with pytest.raises(InputError) as caught:
        read(path)
    [option] = suggested_options(caught.value.complaints)
    assert option == "read.columns={discount_rate:ignore,dark_fibre.contract_end:ignore}"
    network = read(path, columns=option.partition("=")[2])
    assert ids(network.sites) == ["Leeds", "York", "Hull"]
    assert network.fibre_years == {"DF4": 2090}
    assert [fibre.use_cost for fibre in over_horizon(network, 2).fibres] == [24_000, 45_000, 0]
    assert over_horizon(network, 2).technologies == (Technology("ZR100", 1e5, 0, 8200, 500),)
    assert network.existing == (ExistingLink("ae0", "Leeds", "Hull", 2e5, ("DF1", "DF2"), metric=10),)
    assert network.risk_groups == (RiskGroup("C1", ("DF1", "DF2")),)
    assert [demand.protected for demand in network.demands] == [True, False]
    assert traffic(in_year(network, 2028)) == [("Leeds", "York", 20_000, 0)]
    assert network.settings == {"max_utilisation": 0.7, "max_latency_ms": 5, "horizon": 7}


def test_a_german_workbook(tmp_path):
    sheets = {
        "Preise": "Typ,Kapazität (Gbit/s),Portkosten (TEUR),Kosten pro km (EUR)\n100G,100,7,5",
        "Bestand": "Von,Nach,Kapazität\nKöln,Bonn,100G",
        "Strecken": "Strecke,Von,Nach,Länge (km),Miete (€/Monat),Leerrohr,Zustand,Freie Kanäle,Bemerkung\n"
        "S1,Köln,Bonn,30,1000,R1,in Betrieb,8,neu\nS2,Bonn,Trier,150,,R1,in Betrieb,8,\n"
        "S3,Trier,Köln,170,,,in Betrieb,8,\nS4,Köln,Trier,,,,stillgelegt,8,",
        "Verkehr": "Von,Nach,Bandbreite (Gbit/s),Jahr\nKöln,Bonn,10,2027\nKöln,Bonn,14,2028",
    }
    network = read(save_workbook(tmp_path / "west.xlsx", sheets))
    assert ids(network.fibres) == ["S1", "S2", "S3"]
    assert network.technologies == (Technology("100G", 1e5, 5, 14_000),)
    assert network.yearly_use_cost == {"S1": 12_000}
    assert network.risk_groups == (RiskGroup("R1", ("S1", "S2")),)
    assert (len(network.existing), network.fibres[0].free_channels) == (1, 8)
    assert traffic(network) == [("Köln", "Bonn", 10_000, 0)]


def test_an_american_workbook(tmp_path):
    sheets = {
        "Markets": "Site,State,Latitude,Longitude\nTulsa,OK,36.1,-95.9\n"
        "Dallas,TX,32.7,-96.8\nEnid,KS,37.6,-97.3",
        "Links": "From,To,Bandwidth (Gbps),Utilization,MRC\nTulsa,Dallas,100,0.4,$500",
        "Spans": "Span ID,From,To,Miles,IRU ($/mile),O&M ($/mile/yr),SRLG 1,SRLG 2,RTT (ms),In service?\n"
        "S1,Tulsa,Dallas,250,1000,100,101,102,4.0,Y\nS2,Dallas,Enid,360,,,102,,5.8,Y\n"
        "S3,Enid,Tulsa,175,,,,101,2.8,Y\nS4,Enid,Tulsa,185,,,,,3,N",
        "TM 2027": ",Tulsa,Dallas\nTulsa,,1",
        "TM 2028": ",Tulsa,Dallas\nTulsa,,2",
        "Equipment": "Model,Capacity,Unit price (USD)\nA,100G,5000",
        "Lists": "Status\nPlanned\nDecommissioned\nIn service",
    }
    path = save_workbook(tmp_path / "plains.xlsx", sheets)
    assert "read.columns={equipment.unit_price_usd:fixed_cost}" in refusal(path)
    network = read(path, columns={"Unit price (USD)": "port cost"})
    assert network.technologies == (Technology("A", 1e5, 0, 10_000),)
    assert network.fibres[0].use_cost == pytest.approx(250_000)
    assert network.yearly_use_cost == {"S1": pytest.approx(25_000)}
    assert (network.yearly_keep_cost, network.currency) == ({"E0": 6000}, "USD")
    assert network.risk_groups == (RiskGroup("101", ("S1", "S3")), RiskGroup("102", ("S1", "S2")))
    assert [each[0].committed for each in network.demands_by_year.values()] == [1, 2]


def test_words_that_we_do_not_know_are_named_in_the_settings(tmp_path):
    sheets = {
        "Ἴνες": "Ἀπό,Πρός,Μῆκος,Τιμή (k€)\nA,B,10,2",
        "Settings": [
            ["columns", "Ἴνες: fibres, Ἀπό: from, Πρός: to, Μῆκος: length_mi, Τιμή (k€): yearly cost"]
        ],
    }
    path = save_workbook(tmp_path / "p.xlsx", sheets)
    network = read(path)
    assert (network.fibres[0].km, network.yearly_use_cost) == (16.09344, {"F0": 2000})
    assert read(path, columns="{Μῆκος: length}").fibres[0].km == 10


def test_unknown_ends_are_guessed_in_the_refusal(tmp_path):
    path = save_workbook(tmp_path / "p.xlsx", {"Fibres": "Near,Far,km\nA,B,1\nB,C,2"})
    assert '"read.columns={near:from,far:to}"' in refusal(path)
    assert len(read(path, columns="{near:from,far:to}").fibres) == 2


def test_our_own_purchase_list_is_told_from_a_network(tmp_path):
    sheets = {"Summary": "Item,Value\nFormat,overlay-purchase/1", "Links": "from,to,km\nA,B,1"}
    assert "purchase list of a design" in refusal(save_workbook(tmp_path / "order.xlsx", sheets))


@pytest.mark.parametrize(
    ("name", "sites", "km"),
    [
        ("gnpy_blank_distance.xlsx", 4, 250),
        ("gnpy_blank_distance_no_positions.xlsx", 4, 250),
        ("coded_headings.xlsx", 4, 230),
        ("strict_ooxml.xlsx", 6, 1040),
    ],
)
def test_workbooks_of_other_tools(name, sites, km):
    network = read(FIXTURES / name)
    assert (len(network.sites), sum(fibre.km for fibre in network.fibres)) == (sites, km)


def test_two_spans_in_one_gnpy_cable_are_a_question():
    path = FIXTURES / "gnpy_shared_cable.xlsx"
    assert "2 fibres share 'K1'" in refusal(path)
    assert read(path, columns="{links.cable_id:risk_groups}").risk_groups == (RiskGroup("K1", ("F0", "F1")),)
    assert read(path, columns="{links.cable_id:ignore}").risk_groups == ()
