"""Ids and versions in a route's address."""

import re

from domain.errors import refusal


def number_in(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text):
        raise refusal("NOT_FOUND", f"{text[:40]!r} is not a number of up to nine digits.")
    return int(text)
