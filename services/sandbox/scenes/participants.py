"""Two made-up applications wait for the operator: one can be approved, and one is in breach."""

from datetime import date, timedelta
from decimal import Decimal

from domain.participants import CertificateKind, ParticipantRole, Scope, Warranty
from domain.prudential import TradingLimit
from services.actor import ANONYMOUS, acting_as
from services.participants.applications import Certificate, Form, apply
from services.prudential.deliveries import deliver_limits
from services.sandbox.story import NOW, Script, Stage

_APPLICANTS = {"SOLAR": ("Specimen Solar", False), "BATTERY": ("Pretend Battery", True)}


def companies_apply(stage: Stage) -> None:
    certificate = Certificate(
        CertificateKind.WHOLESALE_INVESTOR,
        date(2028, 12, 31),
        "certificate.txt",
        b"A made-up wholesale investor certificate.\n",
    )
    for code, (name, in_breach) in _APPLICANTS.items():
        with stage.market.write(acting_as(Scope.CLEARING_MANAGER)) as tx:
            limit = TradingLimit(
                code=code, name=name, limit_dollars=Decimal("2000000.00"), in_breach=in_breach
            )
            deliver_limits(tx, [limit])
        email = f"desk@{code.lower()}.example"
        roles, warranties = [ParticipantRole.FTR], list(Warranty)
        form = Form(code, name, roles, "Trading desk", email, warranties, certificate)
        with stage.market.write(ANONYMOUS) as tx:
            apply(tx, form, password_hash=None)


SCENES: Script = [
    (NOW - timedelta(days=2), companies_apply),
]
