import json
from dataclasses import replace

import pytest

from jutaek.errors import InputError
from jutaek.inputs.fitted_models import DEMO_FITS, read_fit
from jutaek.reports.writers.fit_file import write_fit


def document(name):
    return json.loads((DEMO_FITS / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", sorted(DEMO_FITS.glob("*.json")), ids=lambda path: path.stem)
def test_demo_fits_state_their_source_and_survive_a_round_trip(path, tmp_path):
    fit = read_fit(path, document(path.stem)["kind"])
    assert fit.source and fit.data and not fit.synthetic
    write_fit(fit, tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "Upgrade jutaek"),
        ({"format": "1"}, "format number"),
        ({"kind": "demand"}, "fit of demand, where one of rates"),
        ({"model": "gbm"}, "gbm is unknown"),
        ({"estimates": []}, "no estimate of speed"),
        ({"estimates": [{"name": "speed", "value": "0.1"}]}, "estimates.0.value"),
        ({"estimates": [{"name": "speed", "value": float("nan")}]}, "finite"),
        ({"estimate": []}, "estimate"),
        ({"written_by": "me"}, "not a fitted file"),
    ],
)
def test_damaged_files(tmp_path, change, message):
    path = tmp_path / "fit.json"
    path.write_text(json.dumps(document("korea-rates") | change), encoding="utf-8")
    with pytest.raises(InputError, match=message) as caught:
        read_fit(path, "rates")
    assert caught.value.problems[0].file == str(path)


@pytest.mark.parametrize(
    ("name", "estimate", "value"),
    [
        ("korea-rates", "mean", 2.17),
        ("korea-rates", "speed", 0.0),
        ("korea-house-prices", "momentum", 1.01),
        ("korea-house-prices", "volatility", -0.02),
        ("korea-correlation", "correlation", -1.5),
        ("korea-mortality", "male.volatility", -1.0),
    ],
)
def test_impossible_values(tmp_path, name, estimate, value):
    fit = read_fit(DEMO_FITS / f"{name}.json", document(name)["kind"])
    edited = tuple(replace(e, value=value) if e.name == estimate else e for e in fit.estimates)
    write_fit(replace(fit, estimates=edited), tmp_path / "fit.json")
    with pytest.raises(InputError, match=r"impossible|explosive"):
        read_fit(tmp_path / "fit.json", fit.kind)


def test_missing_and_truncated_files(tmp_path):
    path = tmp_path / "fit.json"
    with pytest.raises(InputError, match="cannot be read"):
        read_fit(path, "rates")
    path.write_bytes((DEMO_FITS / "korea-rates.json").read_bytes()[:200])
    with pytest.raises(InputError, match="damaged"):
        read_fit(path, "rates")
