"""Who joins KHFC, and the model points that stand for future cohorts."""
