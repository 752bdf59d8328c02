"""The review file as an Excel workbook: its layout, and its reading.

reports/review_file writes it. The reader knows no labels, only keys and codes, so a workbook stays
readable however the wording changes.
"""
