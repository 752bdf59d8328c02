"""The readers under test, each with the project's own files or cells to start from."""

import csv
import io
import json
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path
from types import SimpleNamespace

import pyarrow as pa
import xlsxwriter

from jutaek.archive.verification import verify
from jutaek.inputs.fitted_models import read_fit
from jutaek.inputs.market_data.curves import read_curve
from jutaek.inputs.market_data.life_tables import read_life_table, read_mortality_history
from jutaek.inputs.market_data.populations import read_population
from jutaek.inputs.market_data.series import read_series
from jutaek.inputs.portfolio.tape import read_tape
from jutaek.inputs.tabular.dates import date_style, parse_period
from jutaek.inputs.tabular.dimensions import parse_dimensions
from jutaek.inputs.tabular.grid import clean
from jutaek.inputs.tabular.numbers import parse_numbers
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.units import parse_unit
from jutaek.programmes import programme_named
from jutaek.programmes.hecm.pricing import terms_reader as hecm_terms
from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors
from jutaek.programmes.khfc.pricing import terms_reader as khfc_terms
from jutaek.review import check_review
from tests.fuzz.mutations import parquet_bytes

TESTS = Path(__file__).parents[1]
DECEMBER_2025 = 12 * 2025 + 11

DATES = (
    *("2020-10-05", "2020. 10. 5.", "20201005", "2020/10", "202010월", "2020년 10월", "Oct-20"),
    *("5 Oct 2020", "44109", "13/04/2020", "2020Q4", "2020.4/4", "2020.1", "2020-10-05 09:30:00"),
)
AMOUNTS = (
    *("1,234,567", "3억 5,000만", "₩1,000", "$5.25", "(500)", "△1조 3,410억원", "1.234,5"),
    *("1.1%", "110bp", "1.2E+11", "65세", "1 000 000"),
)
HEADERS = (
    *("주택가격(만원)", "(단위: 천원, %)", "in thousands", "2021년_남_0세", "100세 이상", "65-69"),
    *("Female q(x)", "100+", "사망확률(여자)"),
)


@dataclass(frozen=True)
class Original:
    """A cell's text, or a file that is damaged in place and then put back."""

    value: str | Path
    read: Callable[..., object]


def _date(text: str) -> None:
    text = clean(text)
    parse_period(text)
    parse_period(text, date_style([text, "44109"], None))


def _amount(text: str) -> None:
    for kind, decimal in (("money", "."), ("rate", "."), ("count", "."), ("number", ",")):
        parse_numbers(pa.array([text]), kind, decimal).scaled(1000)


def _header(text: str) -> None:
    parse_unit(clean(text))
    parse_dimensions(clean(text))


def _table(reader: Callable[[Source], object], **settings: object) -> Callable[[Path], object]:
    return lambda path: reader(Source(path=path, **settings))


def _tape(programme: str) -> Callable[[Path], object]:
    return _table(lambda source: read_tape(source, programme_named(programme), DECEMBER_2025))


def _series(kind: str, **settings: object) -> Callable[[Path], object]:
    return _table(lambda source: read_series([source], kind), **settings)


def verify_rehashed(folder: Path, path: Path) -> None:
    """`verify`, with the sound figures in place of a rerun.

    The manifest is made to agree with the damaged file, or the hashes would refuse it unread.
    """
    manifest = folder / "manifest.json"
    sound = manifest.read_bytes()
    if path != manifest:
        record = json.loads(sound)
        name = path.relative_to(folder).as_posix()
        record["outputs"][name] = sha256(path.read_bytes()).hexdigest()
        manifest.write_text(json.dumps(record), encoding="utf-8")
    figures = json.loads((TESTS / "stored" / folder.name / "results.json").read_bytes())
    try:
        verify(folder, lambda review, previous: SimpleNamespace(to_dict=lambda: figures))
    finally:
        manifest.write_bytes(sound)


def _other_containers(path: Path) -> Iterator[Path]:
    """A plain CSV's table as a workbook, as Parquet and as JSON."""
    header, *rows = csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig")))
    records = [dict(zip(header, row, strict=True)) for row in rows]
    with xlsxwriter.Workbook(path.with_suffix(".xlsx"), {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([header, *rows]):
            sheet.write_row(number, 0, row)
    path.with_suffix(".parquet").write_bytes(parquet_bytes(pa.Table.from_pylist(records)))
    path.with_suffix(".json").write_text(json.dumps(records), encoding="utf-8")
    return (path.with_suffix(suffix) for suffix in (".xlsx", ".parquet", ".json"))


def originals(folder: Path) -> dict[str, list[Original]]:
    """What each reader starts from. The files are copied into `folder`."""
    for name in ("inputs/files", "inputs/cases", "stored", "worked_example"):
        shutil.copytree(TESTS / name, folder / Path(name).name)

    def files(read: Callable[[Path], object], *patterns: str) -> list[Original]:
        found = [sorted(folder.glob(pattern)) for pattern in patterns]
        assert all(found), f"no file matches one of {patterns}"
        return [Original(path, read) for paths in found for path in paths]

    life = _table(partial(read_life_table, year=None))
    curve = _table(partial(read_curve, month=DECEMBER_2025), units="percent")
    factors = _table(read_limit_factors, columns={"expected_rate": "R0", "factor": "PLF0"})
    plain = [
        *files(_tape("khfc"), "files/tape_clean.csv"),
        *files(life, "worked_example/life_table.csv"),
        *files(_series("rate"), "cases/label*/clean.csv"),
        *files(curve, "cases/curve*/*.csv"),
    ]
    twins = [Original(path, each.read) for each in plain for path in _other_containers(each.value)]
    release = "stored/release-0.1.0"
    return {
        "dates": [Original(text, _date) for text in DATES],
        "amounts": [Original(text, _amount) for text in AMOUNTS],
        "headers": [Original(text, _header) for text in HEADERS],
        "tapes": [
            *files(_tape("khfc"), "files/tape_*.csv", "files/*.txt", f"{release}/khfc/*5.csv"),
            *files(_tape("hecm"), f"{release}/hecm/*.csv"),
        ],
        "life tables": [
            *files(life, "files/life*.csv", "cases/mx*/men*.csv", "cases/central*/*"),
            *files(_table(read_mortality_history), "cases/deaths*/*", "cases/hmd*/*"),
        ],
        "series": [
            *files(_series("rate"), "cases/yyyymm*/*", "cases/kofia*/*", "cases/fed*/*"),
            *files(_series("rate", aggregate="mean"), "cases/daily*/*"),
            *files(_series("index"), "cases/two*/*", "files/series_*"),
            *files(_series("index", series="index_nsa"), "cases/fhfa*/*"),
        ],
        "curves": files(curve, "cases/curve*/*.csv", "stored/misread*/snapshot/files/*/par.csv"),
        "other tables": [
            *files(_table(read_population), "cases/population*/*"),
            *files(factors, "cases/plf*/*"),
        ],
        "workbooks": [
            *(each for each in twins if each.value.suffix == ".xlsx"),
            *files(_tape("khfc"), "cases/hidden*/*", "files/*.xls"),
            *files(_series("index", series="전국"), "cases/kb*/*"),
        ],
        "Parquet": [each for each in twins if each.value.suffix == ".parquet"],
        "JSON": [each for each in twins if each.value.suffix == ".json"],
        "XTbML": [
            *files(life, "files/*.xml"),
            *files(_table(partial(read_life_table, year=None), series="2"), "cases/xtbml-many*/*"),
        ],
        "review files": files(check_review, "worked_example/*.toml", f"{release}/*/review_2024.*"),
        "terms files": [
            *files(khfc_terms.load_terms, f"{release}/khfc/terms.toml"),
            *files(hecm_terms.load_terms, f"{release}/hecm/terms.toml"),
        ],
        "fitted files": [
            Original(path, partial(read_fit, kind=json.loads(path.read_bytes())["kind"]))
            for path in sorted(folder.glob(f"{release}/fits/*.json"))
        ],
        "stored results": [
            Original(result / name, partial(verify_rehashed, result))
            for result in (folder / "stored" / "format-1", folder / "stored" / "format-1-hecm-2024")
            for name in ("manifest.json", "results.json", "snapshot/review.json")
        ],
    }
