"""KHFC's products (지급방식) and house types (담보주택유형)."""

# They differ in their draws and term, which a loan carries as amounts.
PRODUCTS = {
    "tenure": "종신지급",
    "mixed": "종신혼합",
    "fixed_term": "확정기간",
    "mortgage_repayment": "대출상환",
    "preferential": "우대형",
    "preferential_mixed": "우대혼합",
    "preferential_repayment": "대출상환우대",
}
PREFERENTIAL = ("preferential", "preferential_mixed", "preferential_repayment")  # pay an uplift
REPAYMENT = ("mortgage_repayment", "preferential_repayment")  # their draw repays a mortgage

# Each has a payment table of its own.
HOUSE_TYPES = {"general": "일반주택", "senior_welfare": "노인복지주택", "officetel": "오피스텔"}
