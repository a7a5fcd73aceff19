"""A lossless DC power flow on a published grid, and every limit that follows from it.

A *limit* is one direction of a branch, of a branch after a contingency, of a group constraint or of
the HVDC link. Its *shift factors* are its flows for 1 MW in at each hub and out at that island's
end of the link, so 1 MW from hub a to hub b puts `shift[a] - shift[b]` MW on it.
"""

import csv
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ftr_client.audit.evidence import Row, read_table
from ftr_client.errors import BadInput, Disproved

MAX_BUSES = 8_000
_NOISE = 1e-9

Floats = NDArray[np.float64]
_Point = list[tuple[float, dict[int, float]]]
"""A hub or an end of the link: each of its nodes' weight, and that node's buses with theirs."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """Limits on some elements, in both directions. An infinite rating is no limit."""

    kind: str
    contingency: str
    elements: Sequence[str]
    directions: tuple[str, str]
    shift: Floats
    """Elements × hubs, in the first direction."""
    limit_mw: Floats
    """Elements × 2."""

    def label(self, element: int, way: int) -> str:
        after = f" after the loss of {self.contingency}" if self.contingency else ""
        return f"{self.elements[element]} {self.directions[way]}{after}"


def _rating(text: str, blank: float = np.inf) -> float:
    return float(text) if text else blank


class Grid:
    def __init__(self, files: Mapping[str, bytes]) -> None:
        try:
            self._tables = {name[:-4]: read_table(content) for name, content in files.items()}
        except csv.Error as error:
            raise Disproved(f"The grid's tables cannot be read: {error}.") from None
        (self._policy,) = self._tables["policy"]
        self._link = self._tables["hvdc"][0] if self._tables["hvdc"] else None
        self._scaling = float(self._policy["scaling"])
        out = {row["branch"] for row in self._tables["outages"]}
        branches = [row for row in self._tables["branches"] if row["branch"] not in out]
        self._names = [row["branch"] for row in branches]
        self._place = {name: place for place, name in enumerate(self._names)}
        self._buses: dict[str, int] = {}
        for row in self._tables["branches"]:
            self._bus(row["from_bus"])
            self._bus(row["to_bus"])
        self._ends = [(self._bus(row["from_bus"]), self._bus(row["to_bus"])) for row in branches]
        self._read_ratings(branches)
        self._read_points()
        if len(self._buses) > MAX_BUSES:
            raise BadInput(f"The audit takes grids of up to {MAX_BUSES:,} buses.")
        self._solve(np.array([float(row["susceptance"]) for row in branches]))

    def limits(self) -> Iterator[Limits]:
        ways, shift = ("forward", "reverse"), self._shift
        yield self._limits("BRANCH", "", self._names, ways, shift, self._normal_mw)
        if self._link:
            yield self._link_limits(self._link)
        groups = self._grouped("groups", "group")
        weights = np.zeros((len(groups), len(self._names)))
        for place, rows in enumerate(groups.values()):
            for row in rows:
                if row["branch"] in self._place:
                    weights[place, self._place[row["branch"]]] += float(row["weight"])
        ratings = np.array([(_rating(rows[0]["limit_mw"]), np.inf) for rows in groups.values()])
        yield self._limits("GROUP", "", list(groups), ways, weights @ shift, ratings.reshape(-1, 2))
        is_rated = np.isfinite(self._post_mw).any(axis=1)
        all_names = np.array(self._names, dtype=object)
        for name, rows in self._grouped("contingencies", "contingency").items():
            lost = sorted({self._place[r["branch"]] for r in rows if r["branch"] in self._place})
            is_idle = not self._carries[lost].any() and not self._has_lower_later_rating
            if lost and not is_idle and (after := self._shift_after(lost)) is not None:
                kept = np.flatnonzero(after.any(axis=1) & is_rated)
                names = all_names[kept].tolist()
                yield self._limits(
                    "CONTINGENCY", name, names, ways, after[kept], self._post_mw[kept]
                )

    def _limits(
        self,
        kind: str,
        contingency: str,
        elements: Sequence[str],
        ways: tuple[str, str],
        shift: Floats,
        rating_mw: Floats,
    ) -> Limits:
        return Limits(
            kind=kind,
            contingency=contingency,
            elements=elements,
            directions=ways,
            shift=shift,
            limit_mw=self._scaling * rating_mw,
        )

    def _link_limits(self, link: Row) -> Limits:
        """The flow north is the South Island's net injection."""
        scaling = _rating(self._policy["hvdc_scaling"], self._scaling)
        ways = ("north", "south")
        ratings = [float(self._policy[f"hvdc_{way}_mw"] or link[f"{way}_mw"]) for way in ways]
        return Limits(
            kind="HVDC",
            contingency="",
            elements=["HVDC"],
            directions=ways,
            shift=np.array([[float(side == 0) for side in self._sides[: len(self.hubs)]]]),
            limit_mw=scaling * np.array([ratings]),
        )

    def _bus(self, name: str) -> int:
        return self._buses.setdefault(name, len(self._buses))

    def _grouped(self, table: str, column: str) -> dict[str, list[Row]]:
        found = defaultdict(list)
        for row in self._tables[table]:
            found[row[column]].append(row)
        return dict(found)

    def _read_ratings(self, branches: list[Row]) -> None:
        """A blank reverse rating is the forward one, and a blank later rating the normal one."""
        unmonitored = {row["branch"] for row in self._tables.get("unmonitored", ())}
        ratings = np.full((len(branches), 4), np.inf)
        for place, row in enumerate(branches):
            if row["branch"] not in unmonitored:
                forward = _rating(row["forward_mw"])
                reverse = _rating(row["reverse_mw"], forward)
                post_forward = _rating(row["post_forward_mw"], forward)
                post_reverse = _rating(row["post_reverse_mw"] or row["post_forward_mw"], reverse)
                ratings[place] = forward, reverse, post_forward, post_reverse
        self._normal_mw, self._post_mw = ratings[:, :2], ratings[:, 2:]
        self._has_lower_later_rating = bool((self._post_mw < self._normal_mw).any())

    def _read_points(self) -> None:
        nodes = self._grouped("nodes", "node")

        def buses_of(node: str) -> dict[int, float]:
            rows = nodes.get(node, [{"bus": node, "weight": "1"}])
            return {self._bus(r["bus"]): float(r["weight"]) for r in rows if float(r["weight"])}

        hubs = self._grouped("hubs", "hub")
        self.hubs = list(hubs)
        self._points: list[_Point] = [
            [(float(row["weight"]), buses_of(row["node"])) for row in rows if float(row["weight"])]
            for rows in hubs.values()
        ]
        if self._link:
            self._points += [[(1.0, buses_of(self._link[f"{e}_node"]))] for e in ("south", "north")]
        else:
            self._points.append(self._points[0])

    def _islands(self, lost: Collection[int] = ()) -> list[int]:
        """Each bus's island, named by its first bus, which breaks ties between equal islands."""
        parent = list(range(len(self._buses)))

        def top(bus: int) -> int:
            while parent[bus] != bus:
                parent[bus] = parent[parent[bus]]
                bus = parent[bus]
            return bus

        for place, (one, other) in enumerate(self._ends):
            if place not in lost:
                first, second = sorted((top(one), top(other)))
                parent[second] = first
        return [top(bus) for bus in range(len(parent))]

    def _injections(self, island: list[int]) -> Floats | None:
        """Buses × hubs. None if no island joins all the hubs on one side of the link.

        A stranded bus leaves its share to the rest of its node, and a node to the rest of its hub.
        """
        size, count = Counter(island), len(self.hubs)
        reach = [{island[bus] for _, buses in point for bus in buses} for point in self._points]
        shares = np.zeros((len(island), len(self._points)))
        for side in set(self._sides):
            points = [place for place, own in enumerate(self._sides) if own == side]
            if not (common := set.intersection(*(reach[place] for place in points))):
                return None
            main = max(sorted(common), key=size.__getitem__)
            for place in points:
                for weight, buses in self._points[place]:
                    live = {bus: part for bus, part in buses.items() if island[bus] == main}
                    for bus, part in live.items():
                        shares[bus, place] += weight * part / sum(live.values())
        shares /= shares.sum(axis=0)
        return shares[:, :count] - shares[:, [count + side for side in self._sides[:count]]]

    def _solve(self, susceptance: Floats) -> None:
        island = self._islands()
        reach = [{island[bus] for _, buses in point for bus in buses} for point in self._points]
        ends = reach[len(self.hubs) :]
        self._sides = [int(bool(self._link) and not own & ends[0]) for own in reach]
        self._island_count, injections = len(set(island)), self._injections(island)
        if injections is None:
            raise Disproved("The published grid cuts a hub off.")
        self._from, self._to = np.array(self._ends, dtype=np.intp).reshape(-1, 2).T
        admittance = np.zeros((len(island), len(island)))
        for one, other in ((self._from, self._to), (self._to, self._from)):
            np.add.at(admittance, (one, one), susceptance)
            np.add.at(admittance, (one, other), -susceptance)
        # One bus of each island keeps an angle of zero.
        free = [bus for bus, top in enumerate(island) if bus != top]
        angles = np.zeros_like(admittance)
        angles[np.ix_(free, free)] = np.linalg.inv(admittance[np.ix_(free, free)])
        self._flow_per_mw = susceptance[:, np.newaxis] * (angles[self._from] - angles[self._to])
        self._shift: Floats = self._flow_per_mw @ injections
        # Losing only branches that carry no hub's flow changes no flow.
        self._carries = np.asarray((np.abs(self._shift) > _NOISE / 1000).any(axis=1))

    def _shift_after(self, lost: list[int]) -> Floats | None:
        """None for a contingency that separates hubs, which the market's rules skip.

        Losing a branch is the same as keeping it and sending, between its ends, just the MW that
        it would then carry. Those transfers solve (I − T) x = flow, where T is the lost branches'
        flows for 1 MW between each one's ends. I − T is singular where buses are stranded.
        """
        transfer = self._flow_per_mw[:, self._from[lost]] - self._flow_per_mw[:, self._to[lost]]
        left, values, right = np.linalg.svd(np.eye(len(lost)) - transfer[lost])
        before, rank = self._shift, len(lost)
        if values.min() < 1e-5:
            island = self._islands(set(lost))
            if (injections := self._injections(island)) is None:
                return None
            used = np.flatnonzero(injections.any(axis=1))
            before = self._flow_per_mw[:, used] @ injections[used]
            rank -= len(set(island)) - self._island_count
        inverse = right[:rank].T / values[:rank] @ left[:, :rank].T
        after: Floats = before + transfer @ (inverse @ before[lost])
        after[lost] = 0
        after[np.abs(after) < _NOISE] = 0
        return after
