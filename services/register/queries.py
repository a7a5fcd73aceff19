"""A selection of the register written as text, for an address or a command line."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.register.ftrs import FtrStatus
from formats.tables import cells
from formats.tables.table import quoted
from formats.tables.writers import cell_text
from services.register.reading import code_of, numbers_in
from store.register.filters import Selection


def _instant(text: str) -> datetime:
    """An address that is typed by hand turns the + of an offset into a space."""
    return cells.instant(re.sub(r"(T[0-9:.]+) ([0-9]{2}:[0-9]{2})$", r"\1+\2", text))


# For each name, the field of the selection and how to read it.
_FILTERS: dict[str, tuple[str, Callable[[str], object]]] = {
    "ids": ("ids", lambda text: numbers_in(text.split(","))),
    "auction": ("auction", code_of),
    "period": ("period", cells.month),
    "periodFrom": ("period_from", cells.month),
    "periodTo": ("period_to", cells.month),
    "type": ("type", cells.ftr_type),
    "source": ("source", code_of),
    "sink": ("sink", code_of),
    "holder": ("holder", code_of),
    "previousHolder": ("previous_holder", code_of),
    "firstHolder": ("first_holder", code_of),
    "status": ("status", cells.choice(FtrStatus.__members__)),
    "settled": ("settled", cells.boolean),
    "soldOut": ("sold_out", cells.boolean),
    "acquiredFrom": ("acquired_from", cells.date),
    "acquiredTo": ("acquired_to", cells.date),
    "asAt": ("as_at", _instant),
}


def parse_selection(pairs: Iterable[tuple[str, str]]) -> Selection:
    """An unknown name is refused: ignoring it would quietly give the wrong rows."""
    given: dict[str, object] = {}
    faults = []
    for name, text in pairs:
        try:
            if name not in _FILTERS:
                raise ValueError(f"There is no such filter. There are: {', '.join(_FILTERS)}.")
            field, parse = _FILTERS[name]
            if field in given:
                raise ValueError("It is given twice.")
            given[field] = parse(text)
        except ValueError as error:
            faults.append(
                Fault(ErrorCode.INVALID_FILTER, f"Filter {quoted(name)}: {error}", (name[:40],))
            )
    refuse_if_any(faults)
    return Selection(**given)  # type: ignore[arg-type]


def selection_text(wanted: Selection) -> list[tuple[str, str]]:
    return [
        (name, ",".join(map(str, value)) if field == "ids" else cell_text(value))
        for name, (field, _) in _FILTERS.items()
        if (value := getattr(wanted, field)) is not None
    ]
