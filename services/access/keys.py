"""The key that signs access tokens. It is in the database, so every machine has the same one."""

from functools import lru_cache

from joserfc.jwk import ECKey

from services.actor import ANONYMOUS
from services.market import Market, Tx
from store.settings import get_setting, put_setting

SETTING = "access.signing_key"
ALGORITHM = "ES256"


def create_signing_key(tx: Tx) -> None:
    key = ECKey.generate_key("P-256", {"use": "sig", "alg": ALGORITHM}, auto_kid=True)
    put_setting(tx.session, SETTING, key.as_dict(private=True))


@lru_cache(maxsize=4)
def signing_key(market: Market) -> ECKey:
    with market.read(ANONYMOUS) as tx:
        return ECKey.import_key(get_setting(tx.session, SETTING))
