"""The catalog of one member state of the European Union, from Eurostat and the Commission."""

import csv
import io
from collections.abc import Iterator

from raggededge.errors import RaggedEdgeError

# By the codes that Eurostat and the Commission use.
COUNTRIES = {
    "AT": "Austria",
    "BE": "Belgium",
    "BG": "Bulgaria",
    "CY": "Cyprus",
    "CZ": "Czechia",
    "DE": "Germany",
    "DK": "Denmark",
    "EE": "Estonia",
    "EL": "Greece",
    "ES": "Spain",
    "FI": "Finland",
    "FR": "France",
    "HR": "Croatia",
    "HU": "Hungary",
    "IE": "Ireland",
    "IT": "Italy",
    "LT": "Lithuania",
    "LU": "Luxembourg",
    "LV": "Latvia",
    "MT": "Malta",
    "NL": "Netherlands",
    "PL": "Poland",
    "PT": "Portugal",
    "RO": "Romania",
    "SE": "Sweden",
    "SI": "Slovenia",
    "SK": "Slovakia",
}
ISO_CODES = {"GR": "EL"}  # where ISO 3166 differs
EURO_AREA = "EA21"

COLUMNS = ("series", "name", "frequency", "transform", "lag", "group", "sets", "source", "key")
COINCIDENT = ("gdp", "ip", "retail_sales", "unemployment", "exports")

PRODUCTION = {
    "ip": ("industry", "B-D"),
    "ip_manufacturing": ("manufacturing", "C"),
    "ip_intermediate": ("intermediate goods", "MIG_ING"),
    "ip_capital": ("capital goods", "MIG_CAG"),
    "ip_durables": ("consumer durables", "MIG_DCOG"),
    "ip_nondurables": ("consumer non-durables", "MIG_NDCOG"),
    "ip_energy": ("energy", "MIG_NRG_X_E"),
}
SURVEYS = {
    "sentiment": ("Economic sentiment", "{}.ESI"),
    "job_expectations": ("Employment expectations", "{}.EEI"),
    "industry_confidence": ("Industry: confidence", "{}.INDU"),
    "services_confidence": ("Services: confidence", "{}.SERV"),
    "consumer_confidence": ("Consumers: confidence", "{}.CONS"),
    "retail_confidence": ("Retailers: confidence", "{}.RETA"),
    "building_confidence": ("Builders: confidence", "{}.BUIL"),
    "industry_output": ("Industry: recent output", "INDU.{}.TOT.1.BS.M"),
    "industry_orders": ("Industry: order books", "INDU.{}.TOT.2.BS.M"),
    "industry_exports": ("Industry: export orders", "INDU.{}.TOT.3.BS.M"),
    "industry_outlook": ("Industry: expected output", "INDU.{}.TOT.5.BS.M"),
    "services_demand": ("Services: recent demand", "SERV.{}.TOT.2.BS.M"),
    "services_outlook": ("Services: expected demand", "SERV.{}.TOT.3.BS.M"),
    "retail_business": ("Retailers: recent sales", "RETA.{}.TOT.1.BS.M"),
}

# series, name, frequency, transform, lag, group, key
Row = tuple[str, str, str, str, int, str, str]


def country_catalog(code: str) -> str:
    """The text of series.csv for the member state with this code, such as DE. `gdp` is its GDP."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    geo = country_code(code)
    for source, rows in ("eurostat", _statistics(geo)), ("ecfin", _surveys(geo)):
        for *about, key in rows:
            writer.writerow([*about, "coincident" if about[0] in COINCIDENT else "", source, key])
    return text.getvalue()


def country_code(code: str) -> str:
    """Eurostat's code, from that or ISO's in any letter case."""
    geo = code.strip().upper()
    geo = ISO_CODES.get(geo, geo)
    if geo not in COUNTRIES:
        known = ", ".join(f"{geo} ({name})" for geo, name in COUNTRIES.items())
        raise RaggedEdgeError(f"Unknown country {code!r}. Choose from: {known}.")
    return geo


def _statistics(geo: str) -> Iterator[Row]:
    def volume(dataset: str, activity: str, indicator: str = "PRD", area: str = geo) -> str:
        return f"{dataset}?geo={area}&indic_bt={indicator}&nace_r2={activity}&s_adj=SCA&unit=I21"

    gdp = f"namq_10_gdp?geo={geo}&na_item=B1GQ&s_adj=SCA&unit=CLV_I15"
    yield "gdp", f"Real GDP of {COUNTRIES[geo]}", "Q", "dlog", 2, "real", gdp
    for series, (name, activity) in PRODUCTION.items():
        yield series, f"Production: {name}", "M", "dlog", 2, "real", volume("sts_inpr_m", activity)
    building, services = volume("sts_copr_m", "F"), volume("sts_sepr_m", "H-N_X_K")
    yield "ip_construction", "Production: construction", "M", "dlog", 2, "real", building
    yield "services", "Production: services", "M", "dlog", 3, "real", services
    retail = volume("sts_trtu_m", "G47", "VOL_SLS")
    yield "retail_sales", "Retail sales volume", "M", "dlog", 2, "real", retail
    jobless = f"une_rt_m?geo={geo}&age=TOTAL&s_adj=SA&sex=T&unit=PC_ACT"
    yield "unemployment", "Unemployment rate", "M", "diff", 1, "real", jobless
    for series, flow in ("exports", "EXP"), ("imports", "IMP"):
        trade = f"ei_eteu27_2020_m?geo={geo}&indic=ET-T&partner=WORLD&stk_flow={flow}&unit=IVOL-SA"
        yield series, f"Volume of goods {series}", "M", "dlog", 3, "real", trade
    abroad = volume("sts_inpr_m", "B-D", area=EURO_AREA)
    yield "euro_area_ip", "Euro area: production in industry", "M", "dlog", 2, "real", abroad
    bonds = f"irt_lt_mcby_m?geo={geo}&int_rt=MCBY"
    yield "yield_10y", "Ten-year government yield", "M", "diff", 1, "financial", bonds


def _surveys(geo: str) -> Iterator[Row]:
    for series, (name, key) in SURVEYS.items():
        yield series, name, "M", "diff", 0, "survey", key.format(geo)
    yield "euro_area_sentiment", "Euro area: economic sentiment", "M", "diff", 0, "survey", "EA.ESI"
