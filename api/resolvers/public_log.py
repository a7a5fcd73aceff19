"""The public log, and the receipts that it gives."""

from api.context import Info, change, load, read
from api.schema.fields import MEMBERS, PUBLIC, field_of, mutation, query
from api.schema.portfolios import BidPortfolio
from api.schema.public_log import PublicLog, PublicLogPayload, RotateLogKeyInput
from domain.participants import Scope
from services.market import Tx
from services.portfolios import receipts
from services.public_log import keys, reading


def _log(tx: Tx) -> PublicLog:
    checkpoint = reading.checkpoint(tx)
    size = int(checkpoint.splitlines()[1])
    return PublicLog(key=keys.current_key(tx).verifier, size=size, checkpoint=checkpoint)


@query(PUBLIC)
async def public_log(info: Info) -> PublicLog:
    """The signed log's key and its latest checkpoint."""
    return await read(info, _log)


@mutation(Scope.OPERATOR)
async def rotate_log_key(info: Info, input: RotateLogKeyInput) -> PublicLogPayload:
    """Sign the public log with a new key. The old key vouches for it, and is then erased."""
    return await change(
        info,
        input,
        lambda tx: keys.rotate_key(tx, input.reason),
        lambda tx, _: PublicLogPayload(log=_log(tx)),
    )


@field_of(BidPortfolio, *MEMBERS)
async def receipt(root: BidPortfolio, info: Info) -> str | None:
    """A c2sp.org/tlog-proof@v1 text for its latest change. Null if that predates the log."""
    return await load(info, receipts.receipts_by_portfolio, root.id)


@field_of(BidPortfolio, *MEMBERS)
async def receipt_file(root: BidPortfolio, info: Info) -> str | None:
    """JSON to keep: the receipt, and the salted statement and tranches that it commits to."""
    return await load(info, receipts.receipt_files_by_portfolio, root.id)
