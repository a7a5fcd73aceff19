"""Notices, and the published allocation plan and policies."""

from datetime import date, datetime

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.documents import DocumentKind
from store.tables.documents import DocumentRow
from store.tables.notices import NoticeRow

enum_type(
    DocumentKind,
    "Allocation Plan 1.6: what the FTR Manager publishes.",
    ALLOCATION_PLAN="The FTR allocation plan.",
    REGISTRATION_POLICY="The policy on registration.",
    INFORMATION_SYSTEM_POLICY="The policy on the FTR information system.",
    CALENDAR_POLICY="The policy on the FTR calendar.",
    GRID_POLICY="The policy on the FTR grid.",
    PRUDENTIAL_POLICY="The policy on prudential requirements.",
    PARTICIPATION_AGREEMENT="The standard participation agreement.",
    GUIDANCE="How to register, nominate users and get training (Allocation Plan 5.1).",
    CONSULTATION="A consultation paper, or a submission on one. It is never in force.",
)

_BODY = "Plain text, with blank lines between paragraphs."
_SPECIAL = "Whether it is a special notice, of a change to what was announced."


@output(PUBLIC)
class Notice:
    """Functional Specification PA-020: a public notice. It never changes."""

    id: int = about("Its number.")
    title: str = about("One line.")
    body: str = about(_BODY)
    auction_name: str | None = about("The auction that it is about.")
    special: bool = about(_SPECIAL)
    published_at: datetime = about("When it was published.")

    @staticmethod
    def of(row: NoticeRow) -> "Notice":
        return Notice(
            id=row.id,
            title=row.title,
            body=row.body,
            auction_name=row.auction,
            special=row.special,
            published_at=row.published_at,
        )


@output(PUBLIC)
class NoticeEvent:
    """A notice was published."""

    cursor: str = about("Give this as `after` to resume from here.")
    notice: Notice = about("The notice.")


@input_type
class PublishNoticeInput(MutationInput):
    """A notice in the operator's own words."""

    title: str = about("Up to 200 characters.")
    body: str = about(f"{_BODY} Up to 20,000 characters.")
    auction: str | None = about("The auction that it is about.", default=None)
    special: bool = about(_SPECIAL, default=False)


@output(PUBLIC)
class NoticePayload(Payload):
    """A published notice."""

    notice: Notice | None = about("The notice.", default=None)


@output(PUBLIC)
class Document:
    """One version of the allocation plan, or of a policy."""

    id: int = about("Its number.")
    kind: DocumentKind = about("Which document it is a version of.")
    version: int = about("Counts the versions of its kind, from 1.")
    edition: str = about("What its authors call this version, such as 2016.")
    title: str = about("Its title.")
    summary: str = about("What it says, or what has changed.")
    effective_from: date | None = about("The day that it applies from. Null for a proposal.")
    published_at: datetime = about("When it was published.")
    file_name: str = about("Its file's name.")
    sha256: str = about("Its file's SHA-256.")
    download_url: str = about("Its file.")

    @staticmethod
    def of(row: DocumentRow) -> "Document":
        return Document(**row.model_dump(), download_url=f"/downloads/documents/{row.id}")


@input_type
class PublishDocumentInput(MutationInput):
    """A new version of a document."""

    kind: DocumentKind = about("Which document.")
    title: str = about("Its title.")
    file: FileInput = about("The document, of any type, up to 20 MB.")
    edition: str | None = about("What to call this version. By default, its number.", default=None)
    summary: str = about("What it says, or what has changed.", default="")
    effective_from: date | None = about("Today, which is the default, or later.", default=None)
    proposed: bool = about("Whether it is a proposal, which never takes effect.", default=False)


@output(PUBLIC)
class DocumentPayload(Payload):
    """A published document."""

    document: Document | None = about("The document.", default=None)
