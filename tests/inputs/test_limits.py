"""Small files that would fill the memory. Limits are lowered, so that no test comes near that."""

import pyarrow as pa
import pytest
from pyarrow import parquet

from jutaek import run_review
from jutaek.archive.result_folder import open_result
from jutaek.errors import InputError
from jutaek.inputs.config.load import load_review
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.files import read_grid
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.toml_files import read_toml
from tests.support import EXAMPLE, tape_of, write_tape


@pytest.mark.parametrize(
    "line",
    [
        "a" + ".a" * 2000 + " = 1",
        "[a" + ' . "a"' * 2000 + "]",
        "a = { a" + ".'a'" * 2000 + " = 1 }",
    ],
    ids=["key", "section", "inline table"],
)
def test_a_key_with_thousands_of_dots_is_refused_before_it_is_parsed(tmp_path, monkeypatch, line):
    monkeypatch.delattr("tomllib.loads")
    (path := tmp_path / "review.toml").write_text(f'note = """\n"""\n{line}', encoding="utf-8")
    with pytest.raises(InputError, match=r"review\.toml, row 3: .* nested more than 50 deep"):
        read_toml(path)


def test_dots_in_texts_comments_and_numbers_are_no_key(tmp_path):
    dots = ".a" * 200
    text = f'a = "{dots}"  # {dots}\nb = [{"0.5, " * 200}]'
    (path := tmp_path / "review.toml").write_text(text, encoding="utf-8")
    assert read_toml(path) == {"a": dots, "b": [0.5] * 200}


def test_a_setting_with_thousands_of_dots_is_refused():
    with pytest.raises(InputError, match="nested more than 50 deep"):
        load_review(EXAMPLE, {"a" + ".a" * 2000: 1})


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (pa.string(), {}),
        (pa.large_string(), {}),
        (pa.dictionary(pa.int32(), pa.string()), {}),
        (pa.binary(1000), {}),
        (pa.string(), {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}),
    ],
    ids=["text", "large text", "category", "fixed width", "shared prefixes"],
)
def test_parquet_that_repeats_a_long_text_is_refused_unread(tmp_path, monkeypatch, kind, options):
    path, cells = tmp_path / "loans.parquet", ["x" * 1000] * 2000
    parquet.write_table(pa.table({"id": pa.array(cells).cast(kind)}), path, **options)
    assert read_grid(Source(path=path))[0].columns[0].to_pylist() == ["id", *cells]

    monkeypatch.setattr(limits, "UNZIPPED_BYTES", 100_000)
    monkeypatch.delattr(parquet.ParquetFile, "read")
    with pytest.raises(InputError, match="bytes of text or more; the limit is 100,000"):
        read_grid(Source(path=path))


def test_parquet_lists_are_never_unpacked(tmp_path, monkeypatch):
    path, read, tables = tmp_path / "loans.parquet", parquet.ParquetFile.read, []
    parquet.write_table(pa.table({"notes": [["x" * 1000] * 2000], "id": ["A"]}), path)
    monkeypatch.setattr(
        parquet.ParquetFile, "read", lambda *a, **k: tables.append(read(*a, **k)) or tables[-1]
    )
    assert read_grid(Source(path=path))[0].head(2) == [["id"], ["A"]]
    assert [table.column_names for table in tables] == [["id"]]


def test_xtbml_whose_long_label_goes_on_every_row_is_refused(tmp_path, monkeypatch):
    text = (EXAMPLE.parents[1] / "inputs/files/life_female.xml").read_text(encoding="utf-8")
    label = f"<Table><TableDescription>{'x' * 10_000}</TableDescription>"
    (path := tmp_path / "life.xml").write_text(text.replace("<Table>", label), encoding="utf-8")
    monkeypatch.setattr(limits, "UNZIPPED_BYTES", 20_000)
    with pytest.raises(InputError, match="bytes of text or more"):
        read_grid(Source(path=path))


def test_a_very_long_id_is_refused_or_in_a_stored_result_warned_of(cli, example, monkeypatch):
    tape = tape_of(example)
    tape.loc[1, "loan_id"] = "x" * 1001
    write_tape(example, tape)
    refused = cli("check", example)
    assert refused.status == 2 and len(refused.err) < 300
    assert "row 3, column loan_id: The id has 1,001 characters" in refused.err

    with monkeypatch.context() as earlier:
        earlier.setattr(limits, "ID_CHARACTERS", 2000)
        earlier.setattr("jutaek.review.write_reports", lambda *_: None)
        run_review(example, out=example.with_name("out"))
    warning = open_result(example.with_name("out")).review.warnings[0]
    assert "The id has 1,001 characters" in warning.message
