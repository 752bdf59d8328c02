"""Published figures beside jutaek's own. `python -m validation` writes docs/method/validation.md.

Each module that defines `section()`, or `section(data)` if it needs the public data files, adds a
section. One that defines `cells()` also gets a CSV file of them. The tests call
the same calculations.
"""

from pathlib import Path

PUBLISHED = Path(__file__).parent / "published"
