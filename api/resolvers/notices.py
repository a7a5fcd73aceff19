"""Publishing and reading notices and documents."""

from collections.abc import AsyncGenerator
from functools import lru_cache

from api.context import Info, change, connection, follow, prepared_change
from api.schema.common import Connection
from api.schema.fields import PUBLIC, mutation, query, subscription
from api.schema.notices import (
    Document,
    DocumentPayload,
    Notice,
    NoticeEvent,
    NoticePayload,
    PublishDocumentInput,
    PublishNoticeInput,
)
from domain.documents import DocumentKind
from domain.participants import Scope
from services import documents, notices
from services.market import Tx
from store.events import Event, EventFilter
from store.tables.notices import NoticeRow

_FILTERS = {
    "auction": "Only those about this auction.",
    "special": "Only special notices, or only ordinary ones.",
}


@query(PUBLIC, **_FILTERS)
async def notices_(
    info: Info,
    auction: str | None = None,
    special: bool | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[Notice]:
    """Allocation Plan 3.7: notices, newest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: notices.list_notices(tx, page, auction, special).map(Notice.of),
    )


@mutation(Scope.OPERATOR)
async def publish_notice(info: Info, input: PublishNoticeInput) -> NoticePayload:
    """Publish a notice. Auction notices, and those of changes, go out without this."""
    words = input.title, input.body
    return await change(
        info,
        input,
        lambda tx: notices.write_notice(tx, *words, input.auction, input.special).id,
        lambda tx, number: NoticePayload(notice=Notice.of(notices.get_notice(tx, number))),
    )


@subscription(PUBLIC, **_FILTERS)
async def notice_published(
    info: Info, auction: str | None = None, special: bool | None = None, after: str | None = None
) -> AsyncGenerator[NoticeEvent, None]:
    """Each notice, as it is published."""
    async for event in follow(info, after, EventFilter([notices.NOTICE_EVENT])):
        if auction in (None, event.data["auction"]) and special in (None, event.data["special"]):
            yield _notice_event(event)


@lru_cache(maxsize=16)
def _notice_event(event: Event) -> NoticeEvent:
    """Made once, for all of its subscribers."""
    notice = Notice.of(NoticeRow(**event.data, published_at=event.at))
    return NoticeEvent(cursor=str(event.cursor), notice=notice)


@query(PUBLIC, kind="Only this document's versions.", in_force="Only those that apply today.")
async def documents_(
    info: Info,
    kind: DocumentKind | None = None,
    in_force: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[Document]:
    """Allocation Plan 1.6: every version of the allocation plan and the policies, newest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: documents.list_documents(tx, page, kind, in_force).map(Document.of),
    )


@mutation(Scope.OPERATOR)
async def publish_document(info: Info, input: PublishDocumentInput) -> DocumentPayload:
    """Publish a version of the allocation plan or a policy, with a notice."""

    def act(tx: Tx, content: bytes) -> int:
        return documents.publish_document(
            tx,
            input.kind,
            input.title,
            input.file.name,
            content,
            edition=input.edition,
            summary=input.summary,
            effective_from=input.effective_from,
            proposed=input.proposed,
        ).id

    def show(tx: Tx, number: int) -> DocumentPayload:
        return DocumentPayload(document=Document.of(documents.get_document(tx, number)))

    return await prepared_change(info, input, lambda _: input.file.content(), act, show)
