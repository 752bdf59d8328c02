"""The one reading layer under every tape, life table, series and curve.

bytes (files, decoding) → a grid of text (delimited, workbooks, xlsx, documents, xtbml) → a header
and a body (header_rows, layout) → typed columns (frames, columns, values, numbers, dates, units),
or series (time_series, series_dates), or values by age (by_age, dimensions).
"""
