"""Users, API clients and their tokens. No password or secret is stored except as a hash."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import JSON, BigInteger
from sqlmodel import Field, SQLModel

from store.columns import EnumText, Instant, column


class AccountKind(StrEnum):
    USER = "USER"
    CLIENT = "CLIENT"


class Origin(StrEnum):
    """Who, outside a company's trusted logins, made a login or a link."""

    STAFF = "STAFF"
    UNAPPROVED = "UNAPPROVED"


class AccountRow(SQLModel, table=True):
    """A person or a program. A client's id is its OAuth client_id."""

    __tablename__ = "account"

    id: str = Field(primary_key=True)
    kind: AccountKind = column(EnumText(AccountKind))
    name: str
    email: str | None = Field(default=None, index=True)
    scope: str
    participant: str | None = Field(default=None, foreign_key="participant.code", index=True)
    secret_hash: str | None = None
    # A client's previous secret while it is still good, or a user's link to set a password.
    spare_hash: str | None = Field(default=None, index=True)
    spare_until: datetime | None = column(Instant, default=None)
    created_at: datetime = column(Instant)
    removed_at: datetime | None = column(Instant, default=None)
    # `services.access.standing` explains these four.
    origin: Origin | None = column(EnumText(Origin), default=None)
    link_origin: Origin | None = column(EnumText(Origin), default=None)
    unapproved_group: str | None = None
    unapproved_since: datetime | None = column(Instant, default=None)


class SecondFactorRow(SQLModel, table=True):
    """A user's authenticator. Checking a code needs the key itself, so that is not a hash."""

    __tablename__ = "second_factor"

    account_id: str = Field(primary_key=True, foreign_key="account.id")
    key: str
    # The 30-second step of the last code that was accepted. Null until set-up is finished.
    last_step: int | None = column(BigInteger, default=None)
    recovery_hashes: list[str] = column(JSON)
    # A sign-in whose password was right, and whether its code has been too.
    ticket_hash: str | None = Field(default=None, index=True)
    ticket_until: datetime | None = column(Instant, default=None)
    ticket_passed: bool = False


class TokenRow(SQLModel, table=True):
    """An access token and its refresh token. A family is all that came from one sign-in."""

    __tablename__ = "token"

    jti: str = Field(primary_key=True)
    account_id: str = Field(foreign_key="account.id", index=True)
    client_id: str
    family: str = Field(index=True)
    scope: str
    revoked: bool = False
    refresh_hash: str | None = Field(default=None, unique=True)
    refresh_used: bool = False
    refresh_until: datetime | None = column(Instant, default=None)
    keep_until: datetime = column(Instant, index=True)


class AuthorizationCodeRow(SQLModel, table=True):
    __tablename__ = "authorization_code"

    code_hash: str = Field(primary_key=True)
    account_id: str = Field(foreign_key="account.id")
    redirect_uri: str | None
    scope: str
    code_challenge: str
    expires_at: datetime = column(Instant)
    # Set once it is used, so that a second use can end the sign-in that the first began.
    family: str | None = None


class SignInFailureRow(SQLModel, table=True):
    """Recent failures for one email address, or one network address."""

    __tablename__ = "sign_in_failure"

    key: str = Field(primary_key=True)
    count: int
    last_at: datetime = column(Instant, index=True)
