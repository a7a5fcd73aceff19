"""Makes requests wait at a server in this process, as a long write would."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from services.actor import SYSTEM
from tests.support.processes import wait_for


class _Starter:
    def __init__(self, threads, tx):
        self.threads, self.tx = threads, tx

    def waiting(self):
        return sum(bool(each.company) for each in list(self.tx.market.arrivals._waiting))

    def __call__(self, send, *arguments):
        """Send a request, and give its future once it has been stamped."""
        before, future = self.waiting(), self.threads.submit(send, *arguments)
        wait_for(lambda: self.waiting() > before or future.done())
        return future


@contextmanager
def queued(market):
    """Holds the write lock. On leaving, it lets go and waits for every answer."""
    with ThreadPoolExecutor(32) as threads, market.write(SYSTEM) as tx:
        yield _Starter(threads, tx)
