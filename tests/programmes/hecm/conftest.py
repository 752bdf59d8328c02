import pytest

from jutaek.programmes.hecm import review_terms


@pytest.fixture
def principal_limits(monkeypatch):
    """Those of the model points that were priced last, by loan id. A review does not keep them."""
    limits, price = {}, review_terms.new_loans

    def recording(*arguments):
        loans = price(*arguments)
        limits.update(zip(loans["loan_id"], loans["initial_principal_limit"], strict=True))
        return loans

    monkeypatch.setattr(review_terms, "new_loans", recording)
    return limits
