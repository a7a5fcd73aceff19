"""Dispatches written as a market case: the tables and columns that this project reads."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from domain.periods import NZ
from formats.cases.stamps import stamp_text
from services.sandbox.made_up_cases.dispatch import LOSS_CURVE, Dispatch

_HEADINGS = {
    "0X.MSSNET": {
        "BRANCHNODE": "ID_BRANCH,KEY1,KEY2,KEY3,KEY4",
        "NODE": "ID_ENODE,ID_ST,ID_KV,ID_EQUIPMENT,EQUIPMENTTYPE",
    },
    "0X.MSSMKT": {
        "BRANCHSEGMENT": "NUMLOSSTRANCHES,SEGMENTNUMBER,FLOWENDPOINT,LOSSFLOWRATIO",
        "BRANCHPARAM": "BRANCHNAME,KEY1,KEY2,KEY3,KEY4,NUMLOSSTRANCHES,HVDC,MARKETBRANCH",
        "HVDCBRANCH": "HVDCBRANCH,KEY1,KEY2,KEY3",
    },
    "0X.DAILY": {"PNODE": "INTERVAL,PNODENAME,FACTOR,KEY1,KEY2,KEY3,KEY4"},
    "0X.MSSMOD": {
        "BRANCHLIMIT": "INTERVAL,KEY1,KEY2,KEY3,KEY4,BASECASEMWLIMITFOR,BASECASEMWLIMITREV",
        "BRANCHCONSTRAINT": "BRANCHCONSTRAINT,INTERVAL,LOWERLIMITVALID,LOWERLIMIT,"
        "UPPERLIMITVALID,UPPERLIMIT",
        "BRANCHCONSTRFACTORS": "BRANCHCONSTRAINT,INTERVAL,KEY1,KEY2,KEY3,KEY4,FACTOR",
    },
    "MSSNET": {
        "ENODEBUS": "ID_ENODE,ID_BUS,ID_KV,ID_ST",
        "BRANCHBUS": "ID_BRANCH,ID_FROMBUS,ID_TOBUS,SUSCEPTANCE,RESISTANCE,REMOVE",
    },
    "SPDSOLVED": {
        "CASE": "CASEID,INTERVAL,TIMEPERIODLENGTH",
        "BUS": "INTERVAL,ID_BUS,PRICE",
        "BRANCH": "INTERVAL,BRANCHNAME,FROM_ID_BUS,TO_ID_BUS,FIXEDLOSS,FROM_MW,TO_MW,"
        "MARGINALPRICE,BRANCHLOSSES",
        "CONSTRAINT": "INTERVAL,CONSTRAINTNAME,CONSTRAINTTYPE,LOWERLIMIT,UPPERLIMIT,"
        "LOWERMARGINALPRICE,UPPERMARGINALPRICE",
    },
}
_GROUPS = {"MSSNET": "NETDATA", "SPDSOLVED": "SOLUTION"}
_GROUP_OF = {
    table: _GROUPS.get(member.removeprefix("0X."), "MSSDATA")
    for member, tables in _HEADINGS.items()
    for table in tables
}
_STAMP = "<stamp>"

Tables = dict[str, str]
"""Each table's lines, with a mark in place of the interval."""


def tables_of(solved: Dispatch, minutes: int = 30) -> Tables:
    rows: dict[str, list[str]] = defaultdict(list)
    number = {bus: at + 1 for at, bus in enumerate(solved.prices)}
    rows["CASE"].append(f"0,{_STAMP},{minutes}")
    for block, (end, ratio) in enumerate(LOSS_CURVE, 1):
        rows["BRANCHSEGMENT"].append(f"{len(LOSS_CURVE)},{block},{end},{ratio}")
    for bus, price in solved.prices.items():
        rows["ENODEBUS"].append(f"{bus} 220 1,{number[bus]},220,{bus}")
        rows["PNODE"].append(f"{_STAMP},{bus},1,{bus},220,1,ND")
        rows["BUS"].append(f"{_STAMP},{number[bus]},{price:.4f}")
    for flow in solved.flows:
        each = flow.circuit
        key, ends = _key(each.name), f"{number[each.from_bus]},{number[each.to_bus]}"
        rows["BRANCHPARAM"].append(f"{each.name},{key},LN,{len(LOSS_CURVE)},0,1")
        rows["BRANCHLIMIT"].append(f"{_STAMP},{key},LN,{each.forward_mw},{each.reverse_mw}")
        if each.susceptance is None:
            rows["HVDCBRANCH"].append(f"{each.name},{key}")
        else:
            rows["BRANCHNODE"].append(f"{each.name},{key},LN")
            impedance = f"{-100 * each.susceptance:.3f},{100 * each.resistance:.4f}"
            rows["BRANCHBUS"].append(f"{each.name},{ends},{impedance},0")
        sent, loss = flow.sent_mw, flow.variable_loss_mw
        from_mw, to_mw = (sent, sent - loss) if sent >= 0 else (sent + loss, sent)
        rows["BRANCH"].append(
            f"{_STAMP},{each.name},{ends},{each.fixed_loss_mw},{from_mw:.3f},{to_mw:.3f},"
            f"{flow.shadow_price:.2f},{loss + each.fixed_loss_mw:.5f}"
        )
    for group in solved.grid.groups:
        price = solved.group_prices[group.name]
        rows["CONSTRAINT"].append(f"{_STAMP},{group.name},BrCnst,0,{group.limit_mw},0,{price:.5f}")
        rows["BRANCHCONSTRAINT"].append(f"{group.name},{_STAMP},0,0,1,{group.limit_mw}")
        for name, weight in group.terms.items():
            rows["BRANCHCONSTRFACTORS"].append(f"{group.name},{_STAMP},{_key(name)},LN,{weight}")
    return {
        table: "".join(f"D,{group},{table},1.0,{row}\r\n" for row in rows[table])
        for table, group in _GROUP_OF.items()
    }


def case_zip(
    intervals: Sequence[tuple[datetime, Tables]],
    *,
    one_solution: bool = False,
    kind: int = 110,
    serial: int = 0,
) -> tuple[str, bytes]:
    """A case's file name and bytes. `one_solution` puts every interval in one .SPDSOLVED.

    `kind` and `serial` go in its number: 101 is a dispatch case, and 130 a short forecast.
    """
    first = intervals[0][0]
    name = f"MSS_{first.day}{kind}{first:%Y%m%H%M}{serial:03}"
    stamped = [(stamp_text(start.astimezone(NZ)), tables) for start, tables in intervals]
    members = {f"{name}_{end}": _member(end, stamped) for end in _HEADINGS if end.startswith("0X.")}
    if one_solution:
        members[f"{name}_0X.SPDSOLVED"] = _member("SPDSOLVED", stamped)
    for stamp, tables in stamped:
        part = stamp.replace(" ", "_").replace(":", "_")
        members[f"{name}_0X_{part}_0.MSSNET"] = _member("MSSNET", [(stamp, tables)])
        if not one_solution:
            members[f"{name}_0X.0_{part}_0.SPDSOLVED"] = _member("SPDSOLVED", [(stamp, tables)])
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for member, text in members.items():
            # With no date of its own, the same case always has the same bytes.
            archive.writestr(zipfile.ZipInfo(member), text, zipfile.ZIP_DEFLATED, 1)
    return f"{name}_0X.ZIP", file.getvalue()


def _member(kind: str, stamped: Sequence[tuple[str, Tables]]) -> str:
    parts = ["C,MADE UP: no figure in this file is real\r\n"]
    for table, columns in _HEADINGS[kind].items():
        parts.append(f"I,{_GROUP_OF[table]},{table},1.0,{columns}\r\n")
        texts: Iterable[str] = (tables[table].replace(_STAMP, stamp) for stamp, tables in stamped)
        if "INTERVAL" not in columns:
            # A branch that is out in one interval is listed all the same.
            lines = "".join(dict.fromkeys(texts)).splitlines(keepends=True)
            texts = dict.fromkeys(lines)
        parts += texts
    text = "".join(parts)
    count = text.count("\n") + 1
    return f"{text}C,END OF REPORT,{count}\r\n"


def _key(branch: str) -> str:
    circuit, _, section = branch.partition(".")
    return f"{circuit[:3]},{circuit},{section or 1}"
