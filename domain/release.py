"""Allocation Plan 3.3: the capacity release factor. A fraction, so that 1/12 is exact."""

import re
from fractions import Fraction

_FORMS = re.compile(
    r"([0-9]{1,20}) ?/ ?([1-9][0-9]{0,20})"
    r"|([0-9]{0,3}(?:[.,][0-9]{1,20})?(?:(?<=[0-9])[eE]-[0-9]{1,2})?) ?(%?)"
)


def parse_release(text: str) -> Fraction:
    """From 1/12, 0.25 or 25%. Raises ValueError."""
    found = _FORMS.fullmatch(text.strip())
    if found and (found[1] or found[3]):
        if found[1]:
            release = Fraction(int(found[1]), int(found[2]))
        else:
            release = Fraction(found[3].replace(",", ".")) / (100 if found[4] else 1)
        if release <= 1:
            # 0.08333333333333333 is how a spreadsheet holds 1/12.
            simple = release.limit_denominator(1000)
            return simple if abs(simple - release) < 1e-14 else release
    raise ValueError(f"{text[:40]!r} is not a release factor from 0 to 1, such as 0.25 or 1/12.")
