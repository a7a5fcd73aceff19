"""One interval's network, joined from a case's members."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import compress
from typing import TypeVar

from domain.error_codes import ErrorCode
from domain.errors import refusal
from formats.cases.case import DAILY, MARKET, MODEL, STATIC_NETWORK, Case
from formats.cases.records import Table
from formats.cases.stamps import stamp_text

# KEY4 is left out: it disagrees between members for series devices.
KEY = ("KEY1", "KEY2", "KEY3")
Key = tuple[str, ...]
K = TypeVar("K")
V = TypeVar("V")


@dataclass(frozen=True, slots=True)
class CaseBranch:
    """An AC branch in service. Ratings are None unless it is a market branch."""

    id: str
    key: Key
    name: str
    from_bus: str
    to_bus: str
    susceptance: float
    """Positive for a line: the opposite of the case's sign."""
    resistance: float
    loss_blocks: int
    forward_mw: float | None
    reverse_mw: float | None
    listed: bool = True
    """Whether the market's own list of branches has it."""


@dataclass(frozen=True, slots=True)
class CaseConstraint:
    """`terms` has every factor by branch key, HVDC links and branches out of service included."""

    name: str
    lower_mw: float | None
    upper_mw: float | None
    terms: dict[Key, float]


@dataclass(frozen=True, slots=True)
class CaseNetwork:
    branches: list[CaseBranch]
    bus_names: dict[str, str]
    """Station, kV and number, such as OTA_220_12, by bus number."""
    nodes: dict[str, dict[str, float]]
    """Each pricing node's factors by bus number, not normalised, dead buses included."""
    constraints: list[CaseConstraint]


def read_network(case: Case, interval: datetime) -> CaseNetwork:
    topology = case.interval_records(".MSSNET", interval)
    enodes = topology.table("ENODEBUS")
    buses = enodes.text("ID_BUS")
    named = enodes.has("ID_ST") and enodes.has("ID_KV")
    names = enodes.keys("ID_ST", "ID_KV", "ID_BUS") if named else enodes.keys("ID_BUS")
    bus_names = {bus: "_".join(name) for bus, name in zip(buses, names, strict=True)}
    bus_of = lookup(enodes, [_words(enode) for enode in enodes.text("ID_ENODE")], buses)
    return CaseNetwork(
        _branches(case, interval, topology.table("BRANCHBUS"), bus_names),
        bus_names,
        _nodes(case, interval, bus_of),
        _constraints(case, interval),
    )


def lookup(table: Table, keys: Sequence[K], values: Sequence[V]) -> dict[K, V]:
    """A table's rows by key. Two rows that disagree are refused, never merged or dropped."""
    found = dict(zip(keys, values, strict=True))
    if len(found) < len(keys):
        for row, (key, value) in enumerate(zip(keys, values, strict=True)):
            if found[key] != value:
                name = " ".join(key) if isinstance(key, tuple) else key
                raise table.fault(row, f"{name} is listed again with different figures")
    return found


def _branches(
    case: Case, interval: datetime, table: Table, bus_names: dict[str, str]
) -> list[CaseBranch]:
    static = case.table(STATIC_NETWORK, "BRANCHNODE")
    keys = lookup(static, static.text("ID_BRANCH"), static.keys(*KEY))
    market = case.table(MARKET, "BRANCHPARAM")
    columns = (
        market.text("BRANCHNAME"),
        market.numbers("NUMLOSSTRANCHES"),
        market.flags("MARKETBRANCH"),
    )
    parameters = lookup(market, market.keys(*KEY), list(zip(*columns, strict=True)))
    ratings = _ratings(case, interval)
    rows = zip(
        zip(table.text("ID_FROMBUS"), table.text("ID_TOBUS"), strict=True),
        table.numbers("SUSCEPTANCE"),
        table.numbers("RESISTANCE"),
        table.flags("REMOVE"),
        strict=True,
    )
    ids = table.text("ID_BRANCH")
    branches = []
    for branch_id, (ends, susceptance, resistance, removed) in lookup(table, ids, [*rows]).items():
        if removed or ends[0] == ends[1]:
            continue
        key = keys.get(branch_id, ())
        name, blocks, limited = parameters.get(key, ("_".join(branch_id.split()), 0, False))
        if not key:
            cause = "is not in the static network's BRANCHNODE"
        elif not all(end in bus_names for end in ends):
            cause = "ends at a bus that is not in ENODEBUS"
        elif limited and key not in ratings:
            cause = f"is a market branch with no BRANCHLIMIT for {stamp_text(interval)}"
        else:
            forward_mw, reverse_mw = ratings[key] if limited else (None, None)
            line = *ends, -susceptance, resistance, int(blocks), forward_mw, reverse_mw
            branches.append(CaseBranch(branch_id, key, name, *line, key in parameters))
            continue
        raise table.fault(ids.index(branch_id), f"branch {name} {cause}")
    return branches


def _ratings(case: Case, interval: datetime) -> dict[Key, tuple[float, float]]:
    table = case.table(MODEL, "BRANCHLIMIT", interval)
    one_rating = table.has("BASECASEMWLIMIT") and not table.has("BASECASEMWLIMITFOR")
    ways = ("", "") if one_rating else ("FOR", "REV")
    forward, reverse = (table.numbers(f"BASECASEMWLIMIT{way}") for way in ways)
    return lookup(table, table.keys(*KEY), list(zip(forward, reverse, strict=True)))


def _nodes(case: Case, interval: datetime, bus_of: dict[Key, str]) -> dict[str, dict[str, float]]:
    equipment = case.table(STATIC_NETWORK, "NODE")
    places = equipment.keys("ID_ST", "ID_KV", "ID_EQUIPMENT", "EQUIPMENTTYPE")
    enode_of = dict(zip(places, equipment.text("ID_ENODE"), strict=True))
    table = case.table(DAILY, "PNODE", interval)
    if not table:
        # Pricing nodes listed once, at the start of the day or of the case, still hold.
        listed = case.table(DAILY, "PNODE")
        stamps = listed.by_interval() if listed else {}
        if not (earlier := [stamp for stamp in stamps if stamp < interval]):
            message = f"{table.member}: PNODE has no rows for {stamp_text(interval)}."
            raise refusal(ErrorCode.INVALID_CASE, message)
        table = stamps[max(earlier)]
    # Dispatch-only nodes are nowhere on the network, so their factors need not be numbers.
    placed = [station not in ("", "N/A") for station in table.text("KEY1")]
    table = replace(table, rows=list(compress(table.rows, placed)))
    nodes: dict[str, dict[str, float]] = defaultdict(dict)
    for name, part, factor in zip(
        table.text("PNODENAME"), table.keys(*KEY, "KEY4"), table.numbers("FACTOR"), strict=True
    ):
        enode = " ".join(part[:3]) if part[3] == "ND" else enode_of.get(part, "")
        if factor > 0 and (bus := bus_of.get(_words(enode))) is not None:
            nodes[name][bus] = round(nodes[name].get(bus, 0.0) + factor, 9)
    return dict(nodes)


def _constraints(case: Case, interval: datetime) -> list[CaseConstraint]:
    factors = case.table(MODEL, "BRANCHCONSTRFACTORS", interval)
    terms: dict[str, dict[Key, float]] = defaultdict(dict)
    weights = lookup(factors, factors.keys("BRANCHCONSTRAINT", *KEY), factors.numbers("FACTOR"))
    for key, weight in weights.items():
        terms[key[0]][key[1:]] = weight
    table = case.table(MODEL, "BRANCHCONSTRAINT", interval)
    lower, upper = _valid_limits(table, "LOWERLIMIT"), _valid_limits(table, "UPPERLIMIT")
    limits = lookup(table, table.text("BRANCHCONSTRAINT"), list(zip(lower, upper, strict=True)))
    return [CaseConstraint(name, *sides, terms[name]) for name, sides in limits.items()]


def _valid_limits(table: Table, side: str) -> list[float | None]:
    """A limit that is not in force is never read: it need not be a number."""
    valid = table.flags(f"{side}VALID")
    limits = iter(replace(table, rows=list(compress(table.rows, valid))).numbers(side))
    return [next(limits) if in_force else None for in_force in valid]


def _words(enode: str) -> Key:
    return tuple(enode.split())
