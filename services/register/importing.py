"""Moving in: taking over the FTRs of another register, all or none."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import Month
from domain.register.ftrs import NO_DOLLARS, Ftr, FtrChangeKind
from domain.register.past_auctions import Sighting, sightings_of
from formats.register import RegisterFile, read_register, register_csv
from services.hubs import hubs
from services.market import Tx
from services.records.approvals import Proposal, second_person
from services.records.auctions import auctions_in_progress
from services.records.grids import offered_hubs
from services.records.participants import (
    add_participant,
    all_participants,
    identity_faults,
    taken_names,
)
from services.records.settlements import is_settled
from services.register.log_entries import LoggedChanges
from services.register.past_auctions import (
    MAX_IMPORTED_AUCTIONS,
    History,
    history_of,
    record_past_auctions,
)
from store.register import entries

IMPORTED_EVENT = "register.imported"
MAX_NEW_PARTICIPANTS = 1_000
TOTALS = ("ftrs", "mw", "acquisition_cost")
_EXAMPLES = 20


@dataclass(frozen=True, slots=True, kw_only=True)
class GridFit:
    """How an upload fits the grids, in the JSON of its report."""

    oversold: list[dict[str, str]] = field(default_factory=list)
    unchecked_periods: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True, kw_only=True)
class ImportOptions:
    """What the operator knows, and the file does not say."""

    settled_through: Month | None = None
    """The last period that the other market settled."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The new participants' names, by code. The file may call them by either."""

    def as_json(self) -> dict[str, Any]:
        through = self.settled_through
        return {"settled_through": through and str(through), "names": dict(self.names)}

    @classmethod
    def from_json(cls, given: Mapping[str, Any]) -> "ImportOptions":
        through = given.get("settled_through")
        return cls(settled_through=through and Month.parse(through), names=given.get("names", {}))

    @classmethod
    def of(cls, settled_through: Month | None, names: Iterable[tuple[str, str]]) -> "ImportOptions":
        """From codes and names as they were typed."""
        by_code: dict[str, str] = {}
        for code, name in ((code.strip().upper(), " ".join(name.split())) for code, name in names):
            if by_code.setdefault(code, name) != name:
                raise refusal(ErrorCode.INVALID_INPUT, f"{code[:40]!r} has two names.", "names")
        return cls(settled_through=settled_through, names=by_code)


NO_OPTIONS = ImportOptions()


@dataclass(frozen=True, slots=True, kw_only=True)
class _Survey:
    """What the checks need of a file's FTRs, so that they need not visit each under the lock."""

    holders: set[str]
    first_rows: dict[Month, int]
    hubs_named: dict[Month, set[str]]
    unsettled: Counter[Month]
    totals: dict[str, Any]
    warnings: list[str]
    sightings: list[Sighting]
    auctions: set[str]
    revision: str
    taken: list[int]
    """The numbers that the register already had, at that revision."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _Prepared:
    content: RegisterFile
    survey: _Survey
    draft: entries.Draft
    logged: LoggedChanges


@dataclass(frozen=True, slots=True)
class Upload:
    name: str
    sha256: str
    content: RegisterFile
    fit: GridFit = field(default_factory=GridFit)
    """Filled in by `services.grid.oversold.read_checked_upload`."""
    prepared: _Prepared | None = field(default=None, repr=False, compare=False)
    """Filled in by `prepare_import`."""
    data: bytes = field(default=b"", repr=False)
    """The file itself, which a held import keeps."""
    options: ImportOptions = NO_OPTIONS


def read_upload(tx: Tx, data: bytes, file_name: str, options: ImportOptions = NO_OPTIONS) -> Upload:
    """The slow part, which needs no write lock. An owner is known by its code or its name."""
    tx.require(Scope.OPERATOR)
    through = options.settled_through
    if through is not None and tx.now < through.end:
        message = f"{through} has not ended, so no market can have settled it."
        raise refusal(ErrorCode.PERIOD_NOT_ENDED, message, "settled_through")
    known = {name: code for code, name in options.names.items()}
    known |= {text: row.code for row in all_participants(tx) for text in (row.name, row.code)}
    codes = [hub.code for hub in hubs(tx)]
    content = read_register(data, file_name, hubs=codes, owners=known)
    if through is not None:
        ftrs = [replace(f, settled=True) if f.period <= through else f for f in content.ftrs]
        content = replace(content, ftrs=ftrs)
    return Upload(file_name, hashlib.sha256(data).hexdigest(), content, data=data, options=options)


def prepare_import(tx: Tx, upload: Upload) -> Upload:
    """The upload with its rows ready to save. It needs no write lock, and shortens the import's."""
    tx.require(Scope.OPERATOR)
    return replace(upload, prepared=_prepared(tx, upload))


def _prepared(tx: Tx, upload: Upload) -> _Prepared:
    if upload.prepared is not None and upload.prepared.content is upload.content:
        return upload.prepared
    imported = [
        entries.Entry(ftr, FtrChangeKind.IMPORTED, amount=ftr.acquisition_cost)
        for ftr in upload.content.ftrs
    ]
    return _Prepared(
        content=upload.content,
        survey=_survey(tx, upload.content),
        draft=entries.draft_additions(tx.session, imported),
        logged=LoggedChanges.of(imported),
    )


def _survey(tx: Tx, content: RegisterFile) -> _Survey:
    ftrs = content.ftrs
    hubs_named: dict[Month, set[str]] = defaultdict(set)
    for ftr in ftrs:
        if ftr.volume_mw:
            hubs_named[ftr.period].update((ftr.product.source, ftr.product.sink))
    return _Survey(
        holders={ftr.holder for ftr in ftrs},
        first_rows={ftr.period: content.rows[ftr.id] for ftr in reversed(ftrs)},
        hubs_named=hubs_named,
        unsettled=Counter(ftr.period for ftr in ftrs if not ftr.settled),
        totals={
            "ftrs": len(ftrs),
            "settled": sum(ftr.settled for ftr in ftrs),
            "mw": str(sum(ftr.volume_mw for ftr in ftrs)),
            "acquisition_cost": str(sum((ftr.cost for ftr in ftrs), NO_DOLLARS)),
        },
        warnings=[*_blank_cost_warnings(ftrs)],
        sightings=sightings_of(ftrs),
        auctions={ftr.auction for ftr in ftrs if ftr.auction is not None},
        revision=entries.revision(tx.session),
        taken=entries.ids_in_use(tx.session, content.rows),
    )


def check_import(tx: Tx, upload: Upload) -> dict[str, Any]:
    """Refuse an upload that does not fit this market, or say what importing it does."""
    return _checked(tx, upload)[0]


def _checked(tx: Tx, upload: Upload) -> tuple[dict[str, Any], History]:
    tx.require(Scope.OPERATOR)
    content, prepared = upload.content, upload.prepared
    survey = prepared.survey if prepared and prepared.content is content else _survey(tx, content)
    new_participants = sorted(survey.holders - {row.code for row in all_participants(tx)})
    faults = [*_clashes(tx, upload, survey)]
    if len(new_participants) > MAX_NEW_PARTICIPANTS:
        message = f"{upload.name} names more than {MAX_NEW_PARTICIPANTS:,} new owners."
        faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message, ("file",)))
    if len(survey.auctions) > MAX_IMPORTED_AUCTIONS:
        message = f"{upload.name} names more than {MAX_IMPORTED_AUCTIONS:,} auctions."
        faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message, ("file",)))
    refuse_if_any([*faults, *_name_faults(tx, upload.options.names, new_participants)])
    history = history_of(tx, survey.auctions, survey.sightings)
    ended = _ended_period_warnings(survey.unsettled, Month.of(tx.now))
    report = {
        **survey.totals,
        "auctions": len(history.auctions),
        "clearing_prices": sum(len(auction.prices) for auction in history.auctions),
        "new_participants": new_participants,
        "blanks": [
            {"column": blank.column, "count": len(blank.rows), "rows": blank.rows[:_EXAMPLES]}
            for blank in content.blanks
        ],
        "missing_columns": content.missing_columns,
        "ignored_columns": content.ignored_columns,
        "warnings": [*survey.warnings, *ended, *history.warnings, *upload.fit.warnings],
        "oversold": upload.fit.oversold,
        "unchecked_periods": upload.fit.unchecked_periods,
    }
    return report, history


def _name_faults(tx: Tx, names: Mapping[str, str], new: list[str]) -> Iterator[Fault]:
    taken = taken_names(tx) | {code.casefold() for code in new}
    for code, name in names.items():
        if code not in new:
            message = f"{code[:40]!r} is not a new holder in the file, so it cannot be named here."
            yield Fault(ErrorCode.NOT_FOUND, message, ("names",))
            continue
        for fault in identity_faults(taken - {code.casefold()}, code, name):
            yield replace(fault, message=f"{code}: {fault.message}", path=("names",))
        taken.add(name.casefold())


def import_register(tx: Tx, upload: Upload) -> dict[str, Any]:
    """Add every FTR under its own number, and each unknown holder as a participant."""
    tx.require(Scope.OPERATOR)
    prepared = _prepared(tx, upload)
    report, history = _checked(tx, replace(upload, prepared=prepared))
    second_person(tx, "IMPORT", partial(_proposal, upload, report))
    for code in report["new_participants"]:
        add_participant(tx, code, upload.options.names.get(code, code))
    prepared.draft.save(tx.session, tx.now)
    record_past_auctions(tx, prepared.survey.auctions, history)
    prepared.logged.log(tx, "import", upload.sha256)
    totals = {name: report[name] for name in TOTALS}
    tx.record(IMPORTED_EVENT, upload.sha256, {"file_name": upload.name, **totals})
    return report


def _proposal(upload: Upload, report: dict[str, Any]) -> Proposal:
    names = upload.options.names
    new = (
        f"{code} ({names[code]})" if code in names else code for code in report["new_participants"]
    )
    return Proposal(
        title=f"Import the FTRs in {upload.name}",
        facts={
            "FTRs": f"{report['ftrs']:,}",
            "Volume": f"{Decimal(report['mw']):,} MW",
            "Acquisition costs": f"${Decimal(report['acquisition_cost']):,}",
            "New participants": ", ".join(new) or "None",
            "Marked as settled, and never paid here": f"{report['settled']:,} FTRs",
            "Settled through": upload.options.settled_through or "Not given",
            "Past auctions": f"{report['auctions']:,}, with {report['clearing_prices']:,} prices",
            "Warnings": " ".join(report["warnings"]) or "None",
            "The file's SHA-256": upload.sha256,
        },
        table=b"".join(register_csv(upload.content.ftrs, settlement=True)),
        arguments={"name": upload.name, **upload.options.as_json()},
        file=upload.data,
    )


def with_figures(report: dict[str, Any]) -> dict[str, Any]:
    """A report is JSON, so that a repeated request can be given it again. This restores it."""
    figures = {name: Decimal(report[name]) for name in ("mw", "acquisition_cost")}
    # A report that an earlier release stored says nothing of the grids.
    oversold = [
        limit | {name: Decimal(mw) for name, mw in limit.items() if name.endswith("_mw")}
        for limit in report.get("oversold", ())
    ]
    unchecked = [Month.parse(period) for period in report.get("unchecked_periods", ())]
    return report | figures | {"oversold": oversold, "unchecked_periods": unchecked}


def _clashes(tx: Tx, upload: Upload, survey: _Survey) -> Iterator[Fault]:
    rows, taken = upload.content.rows, survey.taken
    if survey.revision != entries.revision(tx.session):
        taken = entries.ids_in_use(tx.session, rows)
    if taken := sorted(taken, key=rows.__getitem__):
        more = f", and so are {len(taken) - 1:,} more of the file's" if len(taken) > 1 else ""
        row = rows[taken[0]]
        message = f"{upload.name}, row {row}: FTR {taken[0]} is already in the register{more}."
        yield Fault(ErrorCode.ALREADY_EXISTS, message, ("file", row, "FTR_ID"))
    for period, row in sorted(survey.first_rows.items()):
        for code, problem in _period_problems(tx, period, survey.hubs_named[period]):
            yield Fault(code, f"{upload.name}, row {row}: {problem}", ("file", row, "StartDate"))


def _period_problems(tx: Tx, period: Month, hubs_named: set[str]) -> Iterator[tuple[str, str]]:
    if is_settled(tx, period):
        yield ErrorCode.ALREADY_SETTLED, f"{period} is settled, so no FTR can be added to it."
    for auction in auctions_in_progress(tx, period):
        if auction.closes_at <= tx.now:
            yield (
                ErrorCode.AUCTION_IN_PROGRESS,
                f"{auction.name} is being cleared against the FTRs now held for {period}. "
                "Import after it is published or suspended.",
            )
        elif off := hubs_named.difference(offered_hubs(tx, auction.name, period)):
            yield (
                ErrorCode.HELD_OFF_GRID,
                f"{auction.name} is open on a grid with no hub {', '.join(sorted(off))}, and "
                f"could not clear {period}. Import after it is published or suspended.",
            )


def _blank_cost_warnings(ftrs: list[Ftr]) -> Iterator[str]:
    if blank := [ftr.id for ftr in ftrs if ftr.acquisition_cost is None and not ftr.settled]:
        named = ", ".join(map(str, blank[:_EXAMPLES])) + (", …" if len(blank) > _EXAMPLES else "")
        yield (
            "A blank acquisition cost counts as $0.00 in sales, assignments and settlement: "
            f"FTR {named}."
        )


def _ended_period_warnings(unsettled: Counter[Month], this_month: Month) -> Iterator[str]:
    # The existing register's download no longer says which FTRs have been settled.
    if ended := {period: count for period, count in unsettled.items() if period < this_month}:
        first, last = min(ended), max(ended)
        yield (
            f"Periods that have ended ({first if first == last else f'{first} to {last}'}) have "
            f"{sum(ended.values()):,} of the FTRs, which count as unpaid. If the other market has "
            "settled them, give the last month that it settled, or give them the Status SETTLED, "
            "so that none is paid twice."
        )
