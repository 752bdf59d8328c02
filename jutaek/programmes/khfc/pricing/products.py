"""KHFC's products (지급방식)."""

# They differ in their draws and term, which a loan carries as amounts.
PRODUCTS = {
    "tenure": "종신지급",
    "mixed": "종신혼합",
    "fixed_term": "확정기간",
    "mortgage_repayment": "대출상환",
    "preferential": "우대형",
}
