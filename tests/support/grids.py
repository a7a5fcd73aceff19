"""Made-up grids and market cases."""

import io
import random
import zipfile

from domain.grid.model import Branch, Contingency, Grid, GridHub, GroupConstraint, Link


def line(name, mw=100.0, susceptance=10.0, **more):
    """A branch named for its ends: A_B1 joins A to B."""
    one, other = name.rstrip("0123456789.").split("_")
    return Branch(name, one, other, susceptance, mw, mw, **more)


def grid_of(*branches, hubs="AB", **more):
    return Grid(branches, tuple(GridHub(hub, hub) for hub in hubs), **more)


def random_grid(seed):
    """Two meshed islands with spurs, weighted hubs, groups and every kind of rating."""
    chance = random.Random(seed)

    def rating():
        return chance.choice([None, *[float(chance.randint(50, 400))] * 4])

    branches, hubs = [], []
    for island in "SN":
        buses = [f"{island}{number}" for number in range(chance.randint(3, 7))]
        ends = [(bus, chance.choice(buses[:n])) for n, bus in enumerate(buses) if n]
        ends += [chance.sample(buses, 2) for _ in range(chance.randint(1, 5))]
        for pair in ends:
            post = (rating(), rating()) if chance.random() < 0.3 else ()
            name, susceptance = f"L{len(branches)}", chance.uniform(1, 50)
            branches.append(Branch(name, *pair, susceptance, rating(), rating(), *post))
        for bus in chance.sample(buses, 2):
            nodes = {node: float(chance.randint(1, 5)) for node in chance.sample(buses, 2)}
            hubs.append(GridHub(f"H{bus}", bus, chance.choice([{}, nodes])))
    names = [branch.name for branch in branches]
    terms = {name: chance.uniform(-1.5, 1.5) for name in chance.sample(names, 3)}
    listed = [Contingency(name, (name,)) for name in names]
    listed += [Contingency(f"Pair {n}", tuple(chance.sample(names, 2))) for n in range(3)]
    return Grid(
        tuple(branches),
        tuple(hubs),
        Link("S0", "N0", float(chance.randint(100, 500)), float(chance.randint(100, 500))),
        (GroupConstraint("G", float(chance.randint(50, 200)), terms),),
        chance.choice([None, tuple(listed)]),
    )


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def records(**tables):
    """A case member. Each table is its heading, then its rows."""
    lines = ["C,MADE UP"]
    for name, (heading, *rows) in tables.items():
        lines += [f"I,DATA,{name},1.0,{heading}", *(f"D,DATA,{name},1.0,{row}" for row in rows)]
    return "\r\n".join([*lines, "C,END OF REPORT,0", ""])


def small_case():
    """OTA = HAY over two circuits, and BEN — ISL over one, for two intervals."""
    stamps = ["01-JUN-2030 09:00", "01-JUN-2030 09:30"]
    buses = {"OTA": 1, "HAY": 2, "BEN": 3, "ISL": 4}
    circuits = {"HAY_OTA1": (2, 1, 300), "HAY_OTA2": (2, 1, 250), "BEN_ISL1": (3, 4, 400)}
    keys = {name: f"{name[:3]},{name},1" for name in circuits}
    members = {
        "MSS_1_0X.MSSNET": records(
            BRANCHNODE=["ID_BRANCH,KEY1,KEY2,KEY3", *(f"{c} 1 ,{keys[c]}" for c in circuits)],
            NODE=["ID_ENODE,ID_ST,ID_KV,ID_EQUIPMENT,EQUIPMENTTYPE", "ISL 220 1,ISL,220,LOAD,LD"],
        ),
        "MSS_1_0X.DAILY": records(
            PNODE=[
                "INTERVAL,PNODENAME,FACTOR,KEY1,KEY2,KEY3,KEY4",
                *(f"{t},{s}2201,1,{s},220,1,ND" for t in stamps for s in ("OTA", "HAY", "BEN")),
                *(f"{t},ISL2201,.5,ISL,220,LOAD,LD" for t in stamps),
            ]
        ),
        "MSS_1_0X.MSSMKT": records(
            BRANCHPARAM=[
                "BRANCHNAME,KEY1,KEY2,KEY3,NUMLOSSTRANCHES,MARKETBRANCH",
                *(f"{c}.1,{keys[c]},6,1" for c in circuits),
            ]
        ),
        "MSS_1_0X.MSSMOD": records(
            BRANCHLIMIT=[
                "INTERVAL,KEY1,KEY2,KEY3,BASECASEMWLIMITFOR,BASECASEMWLIMITREV",
                *(f"{t},{keys[c]},{v[2]},{v[2] - 10}" for t in stamps for c, v in circuits.items()),
            ],
            BRANCHCONSTRAINT=[
                "BRANCHCONSTRAINT,INTERVAL,LOWERLIMITVALID,LOWERLIMIT,UPPERLIMITVALID,UPPERLIMIT",
                f"IMPORT,{stamps[0]},1,-120,1,700",
            ],
            BRANCHCONSTRFACTORS=[
                "BRANCHCONSTRAINT,INTERVAL,KEY1,KEY2,KEY3,FACTOR",
                f"IMPORT,{stamps[0]},{keys['BEN_ISL1']},2",
                f"IMPORT,{stamps[0]},BEN,HAY1.1,1,1",
            ],
        ),
    }
    for stamp, removed in [("09_00", ""), ("09_30", "HAY_OTA2")]:
        members[f"MSS_1_0X_01-JUN-2030_{stamp}_0.MSSNET"] = records(
            BRANCHBUS=[
                "ID_BRANCH,ID_FROMBUS,ID_TOBUS,SUSCEPTANCE,RESISTANCE,REMOVE",
                *(f"{c} 1,{v[0]},{v[1]},-900,.1,{c == removed:d}" for c, v in circuits.items()),
            ],
            ENODEBUS=[
                "ID_ENODE,ID_BUS,ID_KV,ID_ST",
                *(f"{s}     220     1   ,{bus},220,{s}" for s, bus in buses.items()),
            ],
        )
    return members


_ODD_CELLS = [
    b"",
    b"0",
    b"-1",
    b"nan",
    b"1e400",
    b"1e-300",
    b"x",
    b'"',
    b"\xff",
    b"9999-12-31 23:59",
]


def mutated(rng, data):
    """A CSV with one cell replaced or lost, or one line lost or repeated."""
    lines = [line.split(b",") for line in data.splitlines()]
    line = rng.choice(lines)
    place, change = rng.randrange(len(line)), rng.randrange(6)
    if change == 0:
        lines.remove(line)
    elif change == 1:
        lines.append(line)
    elif change == 2:
        del line[place]
    else:
        line[place] = rng.choice(_ODD_CELLS if change > 3 else rng.choice(lines))
    return b"\n".join(b",".join(line) for line in lines)
