"""Who may fetch what. Stated in full, so that a wrongly declared scope fails a test."""

from api.routes.console import SECTIONS
from tests.api.scopes.queries import SEE_GRIDS
from tests.api.scopes.rows import (
    ADMIN,
    CLEARING_MANAGER,
    EVERYONE,
    GRID_OWNER,
    NOBODY,
    OFFICIALS,
    OVERSEERS,
    OWNER,
    PARTICIPANTS,
    PRICING_MANAGER,
    REGISTRARS,
    Row,
    hydros,
)
from tests.api.scopes.stages import TELLTALE_PRICE
from tests.support.sign_in import CHALLENGE


def _public(path, address=None):
    return Row(f"GET {path}", EVERYONE, address or path)


_AWARDS = "GET /downloads/auctions/{auction}/awards.csv"
_PRICES = "GET /downloads/auctions/{auction}/prices.csv"
_EXPORT = "GET /downloads/auctions/{auction}/export.zip"
_PORTFOLIO = "GET /downloads/portfolios/{id}"
_PROOF = "GET /downloads/auctions/{auction}/proof.zip"
_BIDS = "GET /downloads/auctions/{auction}/bids.zip"
_RECEIPT = "GET /downloads/portfolios/{id}/receipt.json"
_STATEMENT = "GET /downloads/statements/{period}/{participant}.{kind}"
_RESULTS = "/downloads/auctions/$auction"
_AUTHORIZE = (
    "/oauth/authorize?response_type=code&client_id=console&state=x"
    f"&code_challenge_method=S256&code_challenge={CHALLENGE}"
)

# The console's page holds no data: it asks /graphql, as any program does.
PAGES = [
    _public(path, path.replace("{view:path}", "view"))
    for section in SECTIONS
    for path in (f"/{section}", f"/{section}/{{view:path}}")
]

# A form to post follows the address, after a space.
ROUTES = [
    _public("/"),
    _public("/static/{name:path}", "/static/console.js"),
    _public("/healthz"),
    _public("/readyz"),
    _public("/metrics"),
    # Signing in needs credentials, and a bearer token is no substitute.
    _public("/.well-known/oauth-authorization-server"),
    _public("/oauth/jwks"),
    _public("/oauth/authorize", _AUTHORIZE),
    _public("/oauth/set-password", "$setup_url"),
    Row("GET /oauth/set-password", NOBODY, "/oauth/set-password?ticket=guess", EVERYONE),
    Row(
        "POST /oauth/set-password",
        NOBODY,
        "/oauth/set-password?ticket=guess password=$password",
        EVERYONE,
    ),
    Row(
        "POST /oauth/authorize",
        EVERYONE,
        f"{_AUTHORIZE} email=rival@scopes.example&password=$password",
        mark="code=",
    ),
    Row(
        "POST /oauth/token",
        NOBODY,
        "/oauth/token grant_type=client_credentials&client_id=$client",
        EVERYONE,
    ),
    Row(
        "POST /oauth/token",
        EVERYONE,
        "/oauth/token grant_type=client_credentials&client_id=$client&client_secret=$secret",
        mark="access_token",
    ),
    Row(
        "POST /oauth/revoke",
        NOBODY,
        "/oauth/revoke token=$bidders_token&client_id=$client",
        EVERYONE,
    ),
    # Allocation Plan 5.1 and 5.2.
    _public("/calendar.ics"),
    _public("/downloads/calendar.csv"),
    _public("/downloads/documents/{id}", "/downloads/documents/1"),
    _public("/downloads/register.csv", "/downloads/register.csv?period=2027-04"),
    _public("/downloads/final-prices/{period}.csv", "/downloads/final-prices/2026-09.csv"),
    _public("/downloads/case-seconds/{period}", "/downloads/case-seconds/2026-12"),
    _public("/downloads/rentals/{period}", "/downloads/rentals/2026-12"),
    _public("/downloads/injection-patterns/{id}", "/downloads/injection-patterns/1"),
    # The public log.
    _public("/log/key"),
    _public("/log/checkpoint"),
    _public("/log/entries", "/log/entries?start=0"),
    _public("/log/entries/{index}/proof", "/log/entries/1/proof"),
    _public("/log/entries/{index}/files/{name:path}", "/log/entries/1/files/2026-10/grid.zip"),
    _public("/log/consistency", "/log/consistency?from=1&to=3"),
    _public("/log/tile/{tile:path}", "/log/tile/entries/000.p/3"),
    Row(_PROOF, NOBODY, f"{_RESULTS}/proof.zip", EVERYONE, stage="cleared"),
    Row(_PROOF, EVERYONE, f"{_RESULTS}/proof.zip", stage="published"),
    Row(_BIDS, NOBODY, f"{_RESULTS}/bids.zip", EVERYONE, stage="published"),
    hydros(_RECEIPT, OWNER, "/downloads/portfolios/$portfolio/receipt.json", stage="cleared"),
    Row(
        "GET /downloads/held-changes/{id}.csv",
        OVERSEERS | ADMIN,
        "/downloads/held-changes/$held.csv",
        CLEARING_MANAGER | PRICING_MANAGER,
        stage="held",
    ),
    # Bids and results.
    hydros(_PORTFOLIO, OWNER, "/downloads/portfolios/$portfolio", unserved=OVERSEERS),
    hydros(
        _PORTFOLIO,
        OWNER,
        "/downloads/portfolios/$portfolio?format=xlsx",
        unserved=OVERSEERS,
        mark=TELLTALE_PRICE,
    ),
    hydros(_PORTFOLIO, OWNER | OVERSEERS, "/downloads/portfolios/$portfolio", stage="cleared"),
    Row(_EXPORT, NOBODY, f"{_RESULTS}/export.zip", OVERSEERS),
    Row(_EXPORT, OVERSEERS, f"{_RESULTS}/export.zip", mark="HYDRO", stage="cleared"),
    Row(_PRICES, OVERSEERS, f"{_RESULTS}/prices.csv", EVERYONE - OVERSEERS, stage="cleared"),
    Row(_PRICES, EVERYONE, f"{_RESULTS}/prices.csv", stage="published"),
    Row(_AWARDS, OVERSEERS, f"{_RESULTS}/awards.csv", PARTICIPANTS, stage="cleared"),
    hydros(_AWARDS, OWNER | OVERSEERS, f"{_RESULTS}/awards.csv", mark="HYDRO", stage="published"),
    # Allocation Plan 5.3: the grid is for participants.
    Row("GET /downloads/grids/{auction}/{period}", SEE_GRIDS, "/downloads/grids/$auction/2027-04"),
    Row("GET /downloads/network-models/{id}", SEE_GRIDS, "/downloads/network-models/1"),
    Row("GET /downloads/outage-plans/{id}", SEE_GRIDS, "/downloads/outage-plans/1"),
    # Files as they were delivered.
    Row(
        "GET /downloads/applications/{id}/certificate",
        REGISTRARS,
        "/downloads/applications/$application/certificate",
    ),
    Row(
        "GET /downloads/participants/{code}/certificate",
        REGISTRARS,
        "/downloads/participants/HYDRO/certificate",
    ),
    Row(
        "GET /downloads/injection-patterns/{id}/source",
        OVERSEERS | GRID_OWNER,
        "/downloads/injection-patterns/1/source",
    ),
    Row(
        "GET /downloads/market-cases/{id}",
        OFFICIALS | PRICING_MANAGER,
        "/downloads/market-cases/$january_case",
    ),
    Row("GET /downloads/price-files/{id}", OFFICIALS, "/downloads/price-files/1"),
    # Money.
    Row("GET /downloads/reports/{month}.xlsx", OVERSEERS, "/downloads/reports/2026-12.xlsx"),
    Row(
        "GET /downloads/settlements/{period}.{kind}",
        OFFICIALS,
        "/downloads/settlements/2026-12.csv",
    ),
    Row(
        "GET /downloads/statements/{period}.{kind}", OFFICIALS, "/downloads/statements/2026-12.csv"
    ),
    hydros(_STATEMENT, OWNER | OFFICIALS, "/downloads/statements/2026-12/HYDRO.csv"),
    hydros(_STATEMENT, OWNER | OFFICIALS, "/downloads/statements/2026-12/HYDRO.xlsx"),
    hydros(
        "GET /downloads/must-run/billing/{month}.xlsx",
        OWNER | OFFICIALS,
        "/downloads/must-run/billing/2026-12.xlsx",
        mark="HYDRO",
    ),
]
