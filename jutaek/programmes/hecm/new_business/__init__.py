"""Who joins HECM, and the model points that stand for future cohorts."""
