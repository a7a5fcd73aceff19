"""The signed, public log."""

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, input_type, output
from domain.participants import Scope


@output(PUBLIC)
class PublicLog:
    """The log from which `ftr-audit` proves results. Its entries are at /log/entries."""

    key: str = about("The verifier key, as at /log/key.")
    size: int = about("How many entries it has.")
    checkpoint: str = about("The signed checkpoint of those entries, as at /log/checkpoint.")


@input_type
class RotateLogKeyInput(MutationInput):
    """A change of the key that signs the public log."""

    reason: str = about("Why. It is published in the log.")


@output(Scope.OPERATOR)
class PublicLogPayload(Payload):
    """The log after a change of key."""

    log: PublicLog | None = about("Null if the change was refused.", default=None)
