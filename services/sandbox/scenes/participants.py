"""Made-up certificates, one about to expire, and two applications that wait for the operator."""

from datetime import date, timedelta
from decimal import Decimal

from domain.participants import CertificateKind, ParticipantRole, Scope, Warranty
from domain.prudential import TradingLimit
from services.actor import ANONYMOUS, acting_as
from services.participants.applications import Certificate, Form, apply
from services.participants.certificates import record_certificate
from services.participants.waivers import record_waiver
from services.prudential.deliveries import deliver_limits
from services.sandbox.story import BEGINS, FTR_COMPANIES, NOW, OWN_COMPANY, Script, Stage

_APPLICANTS = {"SOLAR": ("Specimen Solar", False), "BATTERY": ("Pretend Battery", True)}


def _certificate(valid_until: date = date(2028, 12, 31)) -> Certificate:
    content = b"A made-up wholesale investor certificate.\n"
    return Certificate(CertificateKind.WHOLESALE_INVESTOR, valid_until, "certificate.txt", content)


def founders_give_certificates(stage: Stage) -> None:
    with stage.market.write(acting_as(Scope.OPERATOR)) as tx:
        for code in FTR_COMPANIES:
            record_waiver(tx, code, "It was a participant in the earlier system.")
            held = _certificate(date(2027, 2, 28)) if code == OWN_COMPANY else _certificate()
            record_certificate(tx, code, held)


def companies_apply(stage: Stage) -> None:
    """One can be approved, and one is in breach."""
    certificate = _certificate()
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
    (BEGINS + timedelta(minutes=10), founders_give_certificates),
    (NOW - timedelta(days=2), companies_apply),
]
