"""A review file written for people: as a workbook, with each key's label, unit and help."""
