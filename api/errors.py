"""What a caller learns of an error: all of a refusal, and nothing of a bug."""

import logging
import secrets

from graphql import GraphQLError
from sqlalchemy.exc import InterfaceError, OperationalError
from strawberry.exceptions import MissingQueryError
from strawberry.schema.exceptions import CannotGetOperationTypeError, InvalidOperationTypeError

from api.schema.common import UserError
from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal

_BAD_REQUESTS = (CannotGetOperationTypeError, InvalidOperationTypeError, MissingQueryError)

log = logging.getLogger(__name__)


def as_refusal(cause: BaseException) -> Refusal:
    """Log what is unexpected, and give only a reference to it."""
    if isinstance(cause, Refusal):
        return cause
    reference = secrets.token_hex(4)
    log.error("Unexpected error %s", reference, exc_info=cause)
    if isinstance(cause, OperationalError | InterfaceError):
        message = "The database is unavailable. Try again, with the same idempotency key."
        return refusal(ErrorCode.UNAVAILABLE, f"{message} Reference: {reference}.")
    return refusal(ErrorCode.INTERNAL_ERROR, f"Unexpected error. Reference: {reference}.")


def shown(error: GraphQLError) -> GraphQLError:
    cause: BaseException | None = error
    extensions: dict[str, object] = {"code": ErrorCode.INVALID_REQUEST}
    while isinstance(cause, GraphQLError):
        extensions |= cause.extensions or {}
        cause = cause.original_error
    # Strawberry's own objections to a request, such as a mutation sent by GET, are safe to show.
    if cause is None or isinstance(cause, _BAD_REQUESTS):
        return GraphQLError(
            error.message, error.nodes, error.source, error.positions, error.path, None, extensions
        )
    refused = as_refusal(cause)
    faults = [vars(UserError.of(fault)) for fault in refused.faults]
    return GraphQLError(
        str(refused),
        nodes=error.nodes,
        path=error.path,
        extensions={"code": refused.faults[0].code, "faults": faults},
    )
