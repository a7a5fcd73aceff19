"""Part I, sections II and III: the figures that the transition rules take and give."""

from decimal import Decimal

from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.transition.costs import Instalment, PayerClass

enum_type(
    PayerClass,
    "Part I, III 1.2: those who share the development costs.",
    GENERATOR="By the MWh generated.",
    PURCHASER="By the MWh purchased.",
    NETWORK_OWNER="A grid owner or distributor, by its network's optimised deprival value.",
)

_NAME = "Any name, used once in the list."


@output(PUBLIC)
class TransitionalExemption:
    """Part I, II 5.1.1 and 5.2.1: the 10% test."""

    qualifies: bool = about("Whether no more than the limit was traded.")
    limit_mwh: Decimal = about("A tenth of the reconciled quantity.")


@input_type
class EnergyShareInput:
    """A generator or a purchaser."""

    name: str = about(_NAME)
    mwh: Decimal = about("What it generated or purchased in the previous 12 months.")


@input_type
class NetworkShareInput:
    """A grid owner or a distributor."""

    name: str = about(_NAME)
    odv: Decimal = about("Its network's optimised deprival value, in dollars.")


@output(PUBLIC)
class DevelopmentCostShare:
    """One party's part of an instalment."""

    name: str = about("As it was given.")
    payer_class: PayerClass = about("Which list it is in.")
    amount: Decimal = about("In dollars.")


@output(PUBLIC)
class DevelopmentCostInstalment:
    """Part I, III 1.2: one of the sixty monthly instalments."""

    number: int = about("From 1 to 60.")
    amount: Decimal = about("The sum of its shares, in dollars.")
    shares: list[DevelopmentCostShare] = about("Each party's part.")

    @staticmethod
    def of(instalment: Instalment) -> "DevelopmentCostInstalment":
        return DevelopmentCostInstalment(
            number=instalment.number,
            amount=instalment.amount,
            shares=[
                DevelopmentCostShare(name=s.name, payer_class=s.payer_class, amount=s.amount)
                for s in instalment.shares
            ],
        )


@input_type
class DispensationInput:
    """A dispensation from a generator's reactive power obligations."""

    name: str = about(_NAME)
    required_kvar: Decimal = about("The capability that the obligations require.")
    capable_kvar: Decimal = about("The generator's own capability.")


@output(PUBLIC)
class KvarCharge:
    """Part I, III 2.5.5: what the holder of a dispensation pays."""

    name: str = about("As it was given.")
    shortfall_kvar: Decimal = about("Its level of non-compliance.")
    amount: Decimal = about("In dollars.")
