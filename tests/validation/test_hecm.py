import pytest

from validation import hecm


@pytest.mark.parametrize(
    "results", [hecm.fha_results, lambda: hecm.demo_results(None, 200, 4)], ids=["fha", "demo"]
)
def test_fha_and_the_demo_are_stated_on_the_same_definitions(results):
    held, _, capital, npv, value, ratio = results().values()
    assert capital + npv == pytest.approx(value, rel=1e-3)
    assert 100 * value / held == pytest.approx(ratio, rel=0.005)  # FHA's $64bn is rounded


def test_the_reference_figures():
    misses = hecm.examples().groupby("kind")["miss"].agg(lambda each: each.abs().max())
    assert (
        misses["predicted"] < 0.01 and misses["worked out"] < 1e-5 and misses["looked up"] < 1e-12
    )
