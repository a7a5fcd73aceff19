"""The auditor's own DC power flow, in exact fractions (Allocation Plan 4.3 to 4.5).

A position maps each product, (type, source, sink), to the MW held of it.
"""

from fractions import Fraction


def _solve(matrix, vector):
    """Gauss-Jordan elimination. A connected network's matrix needs no pivoting."""
    rows = [[*map(Fraction, row), Fraction(b)] for row, b in zip(matrix, vector, strict=True)]
    for n in range(len(rows)):
        rows[n] = [each / rows[n][n] for each in rows[n]]
        for m, row in enumerate(rows):
            if m != n:
                rows[m] = [a - row[n] * b for a, b in zip(row, rows[n], strict=True)]
    return [row[-1] for row in rows]


def _flows(lines, injected_at, taken_at):
    """Each line's flow when 1 MW goes from one bus to another."""
    buses = sorted({bus for ends in lines for bus in ends} - {taken_at})

    def sign(bus, ends):
        return (bus == ends[0]) - (bus == ends[1])

    matrix = [
        [sum(b * sign(i, ends) * sign(j, ends) for ends, (b, _) in lines.items()) for j in buses]
        for i in buses
    ]
    angle = dict(zip(buses, _solve(matrix, [bus == injected_at for bus in buses]), strict=True))
    return {
        (one, other): b * (angle.get(one, 0) - angle.get(other, 0))
        for (one, other), (b, _) in lines.items()
    }


class Network:
    """A meshed North Island, and one South Island hub at the far end of the link.

    `lines` maps a line's two ends to its susceptance and rating. Any one of them may trip.
    """

    def __init__(self, lines, link_end, south_hub, north_mw, south_mw):
        self.limits = {
            "the link, north": (north_mw, {south_hub: 1}),
            "the link, south": (south_mw, {south_hub: -1}),
        }
        hubs = {bus for ends in lines for bus in ends}
        for lost in (None, *lines):
            left = {ends: figures for ends, figures in lines.items() if ends != lost}
            flows = {hub: _flows(left, hub, link_end) for hub in hubs}
            for ends, (_, rating) in left.items():
                for way in (1, -1):
                    name = " to ".join(ends[::way]) + (f" without {'-'.join(lost)}" if lost else "")
                    self.limits[name] = rating, {hub: way * flows[hub][ends] for hub in hubs}

    def _use(self, name, position):
        """An option gives no counterflow."""
        shift, total = self.limits[name][1], 0
        for (kind, source, sink), mw in position.items():
            per_mw = shift.get(source, 0) - shift.get(sink, 0)
            total += mw * (max(per_mw, 0) if kind == "OPT" else per_mw)
        return total

    def _room(self, name, held, release):
        return release * max(0, self.limits[name][0] - self._use(name, held))

    def capacity(self, product, held, release):
        uses = {name: self._use(name, {product: 1}) for name in self.limits}
        return min(self._room(name, held, release) / use for name, use in uses.items() if use > 0)

    def worst_excess(self, added, held=None, release=1):
        """(MW, limit): the furthest that `added` goes past the share of spare room on offer."""
        return max(
            (self._use(name, added) - self._room(name, held or {}, release), name)
            for name in self.limits
        )
