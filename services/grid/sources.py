"""The three things that a grid is made from: a network model, planned outages and the policy."""

import json
from dataclasses import asdict
from functools import lru_cache
from typing import Any

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.assets import AssetRule
from domain.grid.model import ContingencyRule, Grid
from domain.grid.outages import OutageRule, PlannedOutage
from domain.grid.rules import GridRules, HorizonScaling, HubWeight, PeriodAdjustment
from domain.periods import Month
from formats.grid import grid_from_bytes
from formats.grid.outages import read_stored_outages
from services.market import Tx
from store.files import get_file
from store.tables.grid import GridPolicyRow, NetworkModelRow, OutagePlanRow


def network_for(tx: Tx, period: Month) -> NetworkModelRow | None:
    """Allocation Plan 4.2: the latest model that covers the period."""
    first, last = col(NetworkModelRow.first_period), col(NetworkModelRow.last_period)
    statement = select(NetworkModelRow).where(
        first.is_(None) | (first <= period), last.is_(None) | (last >= period)
    )
    return tx.session.exec(statement.order_by(col(NetworkModelRow.id).desc()).limit(1)).first()


def get_network(tx: Tx, number: int) -> NetworkModelRow:
    if (row := tx.session.get(NetworkModelRow, number)) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no network model {number}.", "id")
    return row


def network_grid(tx: Tx, row: NetworkModelRow) -> Grid:
    return parsed_network(get_file(tx.session, row.sha256))


def get_outage_plan(tx: Tx, number: int) -> OutagePlanRow:
    if (row := tx.session.get(OutagePlanRow, number)) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no outage plan {number}.", "id")
    return row


def network_file(tx: Tx, number: int) -> bytes:
    return get_file(tx.session, get_network(tx, number).sha256)


def outage_file(tx: Tx, number: int) -> tuple[str, bytes]:
    row = get_outage_plan(tx, number)
    return row.name, get_file(tx.session, row.sha256)


def latest_outage_plan(tx: Tx) -> OutagePlanRow | None:
    newest = select(OutagePlanRow).order_by(col(OutagePlanRow.id).desc()).limit(1)
    return tx.session.exec(newest).first()


def planned_outages(tx: Tx, row: OutagePlanRow | None) -> list[PlannedOutage]:
    return [] if row is None else parsed_outages(get_file(tx.session, row.sha256), row.name)


@lru_cache(maxsize=8)
def parsed_network(content: bytes) -> Grid:
    return grid_from_bytes(content, "the network model")


@lru_cache(maxsize=2)
def parsed_outages(content: bytes, name: str) -> list[PlannedOutage]:
    return read_stored_outages(content, name)


def policy_row(tx: Tx, version: int | None = None) -> GridPolicyRow:
    """A version of the policy, by default the latest. Version 0 leaves the model as it is."""
    statement = select(GridPolicyRow).order_by(col(GridPolicyRow.version).desc()).limit(1)
    if version is not None:
        statement = statement.where(GridPolicyRow.version == version)
    row = tx.session.exec(statement).first()
    if row is None and version:
        raise refusal(ErrorCode.NOT_FOUND, f"The grid policy has no version {version}.", "version")
    return row or GridPolicyRow(version=0, rules=as_json(GridRules()), set_at=tx.now)


def as_json(value: Any) -> dict[str, Any]:
    """A dataclass as it comes back from a JSON column, with months and fractions as text."""
    fields = asdict(value)
    for adjustment, original in zip(
        fields.get("adjustments", ()), getattr(value, "adjustments", ()), strict=True
    ):
        adjustment["period"] = original.period
    return dict(json.loads(json.dumps(fields, default=str)))


def rules_of(row: GridPolicyRow) -> GridRules:
    stored, rule = row.rules, row.rules["outage_rule"]
    return GridRules(
        tuple(HorizonScaling(**one) for one in stored["horizons"]),
        stored["hvdc_north_mw"],
        stored["hvdc_south_mw"],
        tuple(HubWeight(**one) for one in stored["hub_weights"]),
        OutageRule(**rule | {"ignored_blocks": tuple(rule["ignored_blocks"])}),
        tuple(
            PeriodAdjustment(
                **one | {"period": Month.parse(one["period"]), "outages": tuple(one["outages"])}
            )
            for one in stored["adjustments"]
        ),
        # A policy that an earlier release stored has none of these.
        ContingencyRule(stored["contingencies"]) if stored.get("contingencies") else None,
        tuple(stored.get("unmonitored", ())),
        tuple(
            AssetRule(**one | {"out": tuple(one["out"])}) for one in stored.get("asset_rules", ())
        ),
    )
