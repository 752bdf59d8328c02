"""Remake jutaek/data/fits from the public files: python -m validation.refit [DATA_FOLDER]."""

import sys
from pathlib import Path

from jutaek.cli import main
from jutaek.inputs.fitted_models import DEMO_FITS
from validation.__main__ import DATA

PUBLISHED = Path(__file__).parent / "published"

LIFE_TABLES = "korea/kosis_complete_life_table_1970_2023.xlsx"
POPULATION = "korea/un_wpp2019_population.csv"
KB, KB_SERIES = "korea/kb_apartment_index_1986_2025.csv", "전국"
CD = ("korea/ecos_macro_cd91_1999_2018.xls", "korea/ecos_api_cd91_2015_2026.json")
CD_SERIES = "CD유통수익률(91일)"
FHFA = "us/fhfa_hpi_USSTHPI_quarterly_1975_2024.csv"
GS1 = "us/fred_GS1_monthly_1985_2025.csv"

KB_SOURCE = "KB, nationwide apartment price index"
CD_SOURCE = "Bank of Korea (ECOS), 91-day CD rate"
FHFA_SOURCE = "FHFA, all-transactions house price index (USSTHPI), through FRED"
GS1_SOURCE = "Federal Reserve, one-year Treasury rate (GS1), through FRED"


def commands(data: Path) -> dict[str, tuple[list[object], str]]:
    """For each fitted file, the arguments of `jutaek fit` and who published its data."""
    korea = ["--prices", data / KB, "--price-series", KB_SERIES, "--rate-series", CD_SERIES]
    korea += ["--rates", data / CD[0], "--rates", data / CD[1]]
    us = ["--prices", data / FHFA, "--rates", data / GS1]
    people = ["--population", data / POPULATION, "--read", "population.units=thousands"]
    # The index ends in mid-2024, too soon for the growth before fiscal 2025.
    hecm = [PUBLISHED / "hecm_endorsements.csv", "--years", "2009:2024", "--step", "2017-10"]
    return {
        "korea-mortality": (
            ["mortality", data / LIFE_TABLES, "--ages", "55:99", "--years", "1990:2023"],
            "Statistics Korea, complete life tables",
        ),
        "korea-house-prices": (["house-prices", data / KB, "--series", KB_SERIES], KB_SOURCE),
        "korea-rates": (["rates", *(data / cd for cd in CD), "--series", CD_SERIES], CD_SOURCE),
        "korea-correlation": (["correlation", *korea], f"{KB_SOURCE}; {CD_SOURCE}"),
        "khfc-demand": (
            ["demand", PUBLISHED / "khfc_statistics.csv", "--opened", "2007-07", *people, *korea],
            "KHFC's new contracts, as the press reported them; UN World Population Prospects "
            f"2019 (CC BY 3.0 IGO); {KB_SOURCE}; {CD_SOURCE}",
        ),
        "us-house-prices": (["house-prices", data / FHFA], FHFA_SOURCE),
        "us-rates": (["rates", data / GS1], GS1_SOURCE),
        "us-correlation": (["correlation", *us], f"{FHFA_SOURCE}; {GS1_SOURCE}"),
        "hecm-demand": (
            ["demand", *hecm, *us],
            "HUD's endorsements and the Census Bureau's owner households, at second hand; "
            f"{FHFA_SOURCE}; {GS1_SOURCE}",
        ),
    }


def refit(data: Path, folder: Path) -> None:
    for name, (arguments, source) in commands(data).items():
        out = folder / f"{name}.json"
        if status := main(["fit", *map(str, arguments), "--source", source, "--out", str(out)]):
            sys.exit(status)


if __name__ == "__main__":
    refit(Path(sys.argv[1]) if sys.argv[1:] else DATA, DEMO_FITS)
