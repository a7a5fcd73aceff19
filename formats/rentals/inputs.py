"""The members that serve every interval of a case: names, ratings, loss curves and nodes."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from functools import cached_property

import numpy as np

from domain.rentals.solved import Floats
from formats.cases.case import DAILY, MARKET, MODEL, STATIC_NETWORK
from formats.cases.network import KEY, Key
from formats.cases.stamps import stamp_text
from formats.rentals.columns import Columns, Source
from formats.rentals.members import Members

MAX_LOSS_BLOCKS = 50
NodeParts = dict[str, list[tuple[str, float]]]
"""Each pricing node's electrical nodes, with their factors."""


class Inputs:
    """Only the pricing nodes in `nodes` are read.

    `catalogue` stands for the branches' names, keys and loss curves. It is the very object that
    `earlier` has if they are all the same, and what was worked out from them then still holds.
    """

    def __init__(
        self, members: Members, nodes: Collection[str], earlier: "Inputs | None" = None
    ) -> None:
        self._static: Source = members.source(STATIC_NETWORK)
        self._static.take_over(earlier._static if earlier else None)
        self._model: Source = members.source(MODEL)
        self._model.compare_with(earlier._model if earlier else None)
        market = members.source(MARKET)
        market.compare_with(earlier.parameters.source if earlier else None)

        listed = self._static.read("BRANCHNODE", ("ID_BRANCH", *KEY))
        self.parameters: Columns = market.read(
            "BRANCHPARAM", ("BRANCHNAME", *KEY), ("NUMLOSSTRANCHES", "MARKETBRANCH")
        )
        links = market.read("HVDCBRANCH", ("HVDCBRANCH",))
        self._segments = market.read(
            "BRANCHSEGMENT",
            (),
            ("NUMLOSSTRANCHES", "SEGMENTNUMBER", "FLOWENDPOINT", "LOSSFLOWRATIO"),
        )
        self.links = frozenset(links.text("HVDCBRANCH"))
        self.catalogue: tuple[Columns, ...] = (listed, self.parameters, links, self._segments)
        self.key_of: dict[str, Key]
        self.parameter_row: dict[Key, int]
        self.names: list[str]
        if earlier and all(
            own.same(other, *own.arrays)
            for own, other in zip(self.catalogue, earlier.catalogue, strict=True)
        ):
            self.catalogue, self.key_of = earlier.catalogue, earlier.key_of
            self.parameter_row, self.names = earlier.parameter_row, earlier.names
        else:
            keys = listed.keys(*KEY)
            rows = listed.row_of(listed.text("ID_BRANCH"))
            self.key_of = {branch: keys[row] for branch, row in rows.items()}
            self.parameter_row = self.parameters.row_of(self.parameters.keys(*KEY))
            self.names = self.parameters.text("BRANCHNAME")

        # Older cases have one rating for both directions.
        headings = self._model.headings("BRANCHLIMIT")
        single = "BASECASEMWLIMIT" in headings and "BASECASEMWLIMITFOR" not in headings
        self.forward, self.reverse = (
            "BASECASEMWLIMIT" + ("" if single else way) for way in ("FOR", "REV")
        )
        columns = tuple(dict.fromkeys((self.forward, self.reverse)))
        self._limits = self._model.read("BRANCHLIMIT", ("INTERVAL", *KEY), columns)
        for column in columns:
            for row in np.flatnonzero(self._limits[column] < 0):
                raise self._limits.fault(row, f"{column} is negative")
        self._ratings = self._limits.by_interval()

        daily = members.source(DAILY)
        dated = ["INTERVAL"] if "INTERVAL" in daily.headings("PNODE") else []
        self._pnodes = daily.read(
            "PNODE", (*dated, "PNODENAME", *KEY, "KEY4"), ("FACTOR",), ("PNODENAME", nodes)
        ).where("PNODENAME", nodes)
        self._nodes = self._pnodes.by_interval() if dated else {}
        self._node_stamps = sorted(self._nodes)

    def ratings(self, stamp: datetime) -> Columns:
        if stamp not in self._ratings:
            raise self._limits.lacks(f"the ratings for {stamp_text(stamp)}")
        return self._ratings[stamp]

    def node_parts(self, stamp: datetime) -> NodeParts:
        """As last listed: older cases list the pricing nodes once, at the start of the day."""
        table = self._pnodes
        if self._nodes:
            if not (listed := bisect_right(self._node_stamps, stamp)):
                raise table.lacks(f"the hubs' nodes for {stamp_text(stamp)}")
            table = self._nodes[self._node_stamps[listed - 1]]
        parts: NodeParts = defaultdict(list)
        for name, key, factor in zip(
            table.text("PNODENAME"), table.keys(*KEY, "KEY4"), table["FACTOR"].tolist(), strict=True
        ):
            enode = " ".join(key[:3]) if key[3] == "ND" else self._equipment.get(key)
            if enode and factor > 0:
                parts[name].append((enode, factor))
        return dict(parts)

    @cached_property
    def _equipment(self) -> dict[Key, str]:
        place = ("ID_ST", "ID_KV", "ID_EQUIPMENT", "EQUIPMENTTYPE")
        parts = self._pnodes.keys("KEY1", "KEY4")
        stations = {station for station, kind in parts if kind != "ND" and station}
        table = self._static.read("NODE", ("ID_ENODE", *place), starting=("ID_ST", stations))
        enodes = (" ".join(enode.split()) for enode in table.text("ID_ENODE"))
        return dict(zip(table.keys(*place), enodes, strict=True))

    def loss_curves(self, blocks: Floats) -> tuple[Floats, Floats]:
        """For branches with these numbers of blocks: corners and ratios, blocks × branches."""
        table = self._segments
        most = int(np.clip(blocks.max(initial=1), 1, MAX_LOSS_BLOCKS))
        corners, ratios = np.ones((most - 1, len(blocks))), np.zeros((most, len(blocks)))
        for count in np.unique(blocks[blocks != 0]).tolist():
            curve = table.take(np.flatnonzero(table["NUMLOSSTRANCHES"] == count))
            curve = curve.take(np.argsort(curve["SEGMENTNUMBER"]))
            size = len(curve)
            if (
                size != count
                or size > most
                or (curve["SEGMENTNUMBER"] != np.arange(size) + 1).any()
            ):
                raise table.lacks(f"a whole loss curve of {count:g} blocks")
            ends, ratio = curve["FLOWENDPOINT"], curve["LOSSFLOWRATIO"]
            if (np.diff(ends, prepend=0) < 0).any() or (np.diff(ratio, prepend=0) < 0).any():
                raise curve.fault(0, f"the loss curve of {size} blocks does not rise")
            corners[: size - 1, blocks == count] = ends[:-1, np.newaxis]
            ratios[:, blocks == count] = np.pad(ratio, (0, most - size), "edge")[:, np.newaxis]
        return corners, ratios

    def weights(self, constraint: str, stamp: datetime) -> dict[Key, float]:
        """Every factor of a group constraint, those of HVDC links included."""
        if stamp not in self._factors:
            return {}
        table = self._factors[stamp].where("BRANCHCONSTRAINT", [constraint])
        rows = table.row_of(table.keys(*KEY))
        return {key: float(table["FACTOR"][row]) for key, row in rows.items()}

    @cached_property
    def _factors(self) -> dict[datetime, Columns]:
        texts = ("BRANCHCONSTRAINT", "INTERVAL", *KEY)
        return self._model.read("BRANCHCONSTRFACTORS", texts, ("FACTOR",)).by_interval()
