import pytest


def run(cli, line):
    return cli("capital", *line.split())


def test_bis(cli):
    line = "bis --ratio 0.13 --risk-weight 0.5"
    assert run(cli, f"{line} --json").json["multiple"] == pytest.approx(15.4, abs=0.05)
    assert "15.38" in run(cli, line).out


def test_k(cli):
    line = "k --pd 0.01 --lgd 0.45 --asset-class mortgage"
    found = run(cli, f"{line} --json").json
    expected = (0.5640, 0.5640 * 0.08, 1 / (0.5640 * 0.08))
    assert (found["risk_weight"], found["k"], found["multiple"]) == pytest.approx(expected, 1e-4)
    assert "56.40%" in run(cli, line).out


def test_no_capital_implies_no_multiple(cli):
    line = "k --pd 0.05 --lgd 0 --asset-class mortgage"
    assert run(cli, f"{line} --json").json["multiple"] is None
    assert "none, as K is 0" in run(cli, line).out


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("bis --ratio 10.5 --risk-weight 50", ["--ratio", "0.105", "--risk-weight", "0.5"]),
        ("bis --ratio 0 --risk-weight nan", ["--ratio", "--risk-weight"]),
        ("k --pd -0.1 --lgd 45 --asset-class mortage", ["--pd", "0.45", "mean mortgage?"]),
        ("k --pd 0.01 --lgd 0.4 --asset-class mortgage --sales 5", ["--sales", "corporate"]),
        ("k --pd 0.01 --lgd 0.4 --asset-class corporate --maturity-years 30", ["at most 5"]),
    ],
)
def test_refusals(cli, line, said):
    outcome = run(cli, line)
    assert (outcome.status, outcome.out) == (2, "")
    assert all(words in outcome.err for words in said)
