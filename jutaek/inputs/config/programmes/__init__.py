"""What each programme reads: its tapes, its dated terms, and how it prices new business."""

from jutaek.inputs.config.programmes.interface import DatedTerms, Demand, ProgrammeInputs
from jutaek.inputs.portfolio.tape_layouts import KHFC_NEW_LOANS, KHFC_TAPE
from jutaek.programmes.hecm.review_terms import HecmReviewTerms
from jutaek.programmes.hecm.tape import HECM_NEW_LOANS, HECM_TAPE
from jutaek.programmes.khfc.review_terms import KhfcReviewTerms

__all__ = ["PROGRAMME_INPUTS", "DatedTerms", "Demand"]

PROGRAMME_INPUTS = {
    "khfc": ProgrammeInputs(KHFC_TAPE, KHFC_NEW_LOANS, KhfcReviewTerms),
    "hecm": ProgrammeInputs(HECM_TAPE, HECM_NEW_LOANS, HecmReviewTerms),
}
