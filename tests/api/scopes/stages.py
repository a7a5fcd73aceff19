"""The sandbox's history, with something for every row to ask for, at each stage that one needs."""

import json
from datetime import date, timedelta
from functools import partial

import pyotp
from sqlmodel import col, delete, select

from domain.participants import Scope
from domain.periods import Month, nz_time
from domain.products import DEFAULT_HUBS
from formats.grid import grid_zip, sample_grid
from services.access import accounts
from services.access.passwords import hash_password
from services.access.tokens import digest, issue_access_token
from services.actor import SYSTEM
from services.clearing.stages import CLEAR_JOB, mark_failed
from services.clock import set_clock
from services.records.auctions import get_auction
from services.sandbox import story
from store.settings import put_setting
from store.tables.access import AccountRow, SecondFactorRow
from store.tables.must_run import MustRunLoadRow
from store.tables.platform import JobRow, JobState
from tests.api.scopes.rows import USERS
from tests.support.api import Api, file_input
from tests.support.bidding import typed_bid
from tests.support.markets import catch_up
from tests.support.must_run import DAYTIME, bid, load_file
from tests.support.prices import price_file
from tests.support.rentals import case_of, dispatch_case, priced, seconds_of, triangle

AUCTION = story.OPEN_AUCTION
# More than is on offer, so it sets the clearing price. No other figure in the market is like them.
TELLTALE_MW, TELLTALE_PRICE = "613.7", "271.93"
MUST_RUN_MW, MUST_RUN_PRICE = "587.3", "314.87"
PASSWORD = "a-made-up-password"
RECOVERY_CODE = "madeuprecoverycode"
_KEY = "A" * 32
_COMPANIES = {"bidder": "HYDRO", "non-bidder": "HYDRO", "rival": "WIND"}
_JANUARY = Month(2027, 1)
_WHY = {"reason": "A made-up reason."}


def _add_callers(trial):
    nobody = Api(trial.market, trial.client)
    trial.callers |= {"no token": nobody, "public": nobody.as_("public")}
    trial.callers |= {code: nobody.as_("bidder", code) for code in ("RETAIL", "GEO")}
    password_hash, ids = hash_password(PASSWORD), {}
    with trial.market.write(SYSTEM) as tx:
        for who in USERS:
            scope, email = Scope("bidder" if who == "rival" else who), f"{who}@scopes.example"
            user = accounts.add_user(tx, who, email, scope, _COMPANIES.get(who), password_hash)
            tx.session.flush()
            token, _ = issue_access_token(tx, user, user.scope, "console", "http://localhost")
            trial.callers[who], ids[who] = Api(trial.market, trial.client, token), user.id
        client, secret = accounts.add_client(tx, "Robot", Scope.BIDDER, "HYDRO")
        trial.things |= {
            "password": PASSWORD,
            "operator": ids["operator"],
            "user": ids["non-bidder"],
            "setup_url": accounts.new_setup_link(tx, ids["non-bidder"]),
            "client": client.id,
            "secret": secret,
            "held": "3",  # The sandbox's history has two.
            "bidders_token": trial.callers["bidder"].token,
        }


def _nodes(caller, call, fields="id"):
    return caller.ask(f"{{ {call} {{ nodes {{ {fields} }} }} }}")["nodes"]


def _advance(trial, to):
    trial.callers["operator"].do("advanceClock", {"to": to.isoformat()})
    catch_up(trial.market)


def _add_assignments(trial):
    """With RETAIL, so that the rival is a stranger to them."""
    hydro, retail = trial.callers["bidder"], trial.callers["RETAIL"]

    def largest(holder, period):
        call = f'holdings(period: "{period}", orderBy: MW, descending: true, first: 1)'
        return _nodes(holder, call, "id type source sink")[0]

    def propose(holder, assignee, **terms):
        terms |= {"ftrId": largest(holder, "2027-05")["id"], "assignee": assignee, "mw": "0.5"}
        return holder.do("proposeAssignment", terms, "assignment { id }")["assignment"]["id"]

    registered = _nodes(hydro, 'assignments(assignee: "HYDRO", status: REGISTERED)')
    sale = 'side: SELL, mw: "0.1", minimumPrice: "1", ftrId: "{id}", type: {type}, '
    sale += 'source: "{source}", sink: "{sink}"'
    trial.things |= {
        "ftr": largest(hydro, "2027-05")["id"],
        "sale": f"{{{sale.format(**largest(hydro, '2027-04'))}}}",
        "registered": registered[0]["id"],
        "offering": propose(hydro, "RETAIL"),
        "offered": propose(retail, "HYDRO"),
        "too_dear": propose(retail, "HYDRO", price="90000"),
    }
    _deliver_a_small_limit(trial)


def _deliver_a_small_limit(trial):
    limit = {"participant": "HYDRO", "tradingLimit": "1000000"}
    trial.callers["clearing-manager"].do("deliverTradingLimits", {"limits": [limit]})


def _add_must_run_rights(trial):
    call = 'mustRunAuthorisations(filter: {fromDay: "2027-01-21"})'
    hydros, geos = (_nodes(trial.callers[who], call)[0]["id"] for who in ("bidder", "GEO"))
    offer = {"authorisationId": geos, "transferee": "HYDRO", "mw": "1"}
    made = trial.callers["GEO"].do("proposeMustRunTransfer", offer, "transfer { id }")
    trial.things |= {"authorisation": hydros, "transfer": made["transfer"]["id"]}


def _add_ballots(trial):
    """One at each stage that the sandbox lacks, and named for it."""
    operator, hydro, anyone = (trial.callers[who] for who in ("operator", "bidder", "no token"))
    hub = {"code": "ASB", "name": "Ashburton", "island": "SOUTH", "settlementNode": "ASB2201"}
    nodes = [hub["settlementNode"]]

    def after(minutes):
        return story.NOW + timedelta(minutes=minutes)

    for name in ("NOMINATING", "COUNTED", "CONSULTING", "CONSULTED"):
        minutes = 99_000 if name == "NOMINATING" else 1
        terms = {"name": name, "candidates": [hub], "seats": 1, "nominationLimit": 1}
        terms["nominationsCloseAt"] = after(minutes).isoformat()
        terms["votingClosesAt"] = after(minutes + 1).isoformat()
        operator.do("openHubBallot", terms)
        hydro.do("nominateHubs", {"ballot": name, "nodes": nodes})
    _advance(trial, after(2))
    for name, minutes in {"CONSULTING": 99_000, "CONSULTED": 3}.items():
        closes_at = after(minutes).isoformat()
        operator.do("selectHubs", {"ballot": name, "nodes": nodes, "commentsCloseAt": closes_at})
    _advance(trial, after(3))
    hydro.do("commentOnHubs", {"ballot": "CONSULTING", "views": "Made up.", "costs": "7"})
    anyone.do("commentOnHubs", {"ballot": "CONSULTING", "views": "Junk.", "organisation": "None"})
    comments = operator.ask('{ hubComments(ballot: "CONSULTING") { nodes { id } } }')["nodes"]
    trial.things["hub_comment"] = comments[-1]["id"]
    asked = {"node": "STK2201", "organisation": "Made up", **_WHY}
    trial.things["hub_request"] = anyone.do("requestHub", asked, "request { id }")["request"]["id"]


def _prices(period, days):
    return price_file(period, {hub.settlement_node: 50 for hub in DEFAULT_HUBS}, days=days)


def _add_files(trial):
    yesterday = date(2027, 1, 19)
    off_market = "".join(f"{yesterday},{number},5\n" for number in range(1, 49))
    tables = {
        "calendar": "auction,kind,opens_at,closes_at,period\n"
        "EXTRA,VARIATION,2027-02-22 12:00,2027-02-22 16:30,2027-06",
        "outages": "Outage Block,Start,End,Nature,Type,Planning Status\n"
        "ISL_KIK_1,2027-03-08 07:00,2027-03-19 18:00,RS,continuous,Confirmed",
        "register": "FTR_ID,StartDate,EndDate,CurrentOwner,HedgeType,Source,Sink,MW\n"
        "900001,01/06/2027,30/06/2027,HYDRO,OPT,BEN,OTA,1.0",
        "patterns": "pattern,WKM,OTA\n1,100,-100",
        "past_prices": _prices(_JANUARY + -12, [19]),
        "prices": _prices(_JANUARY, [19]),
        "off_market": f"date,trading_period,off_market_mw\n{off_market}",
        "purchases": "purchaser,date,trading_period,mwh\nMILL,2026-12-30,1,85",
        "sales": "generator,mwh\nGEO,100",
    }
    files = {name: file_input(text) for name, text in tables.items()} | {
        "load": load_file(yesterday),
        "grid": file_input(grid_zip(sample_grid()), "grid.zip"),
        "small_grid": file_input(grid_zip(triangle()), "grid.zip"),
        "case": file_input(case_of(priced(), start=_JANUARY.start), "case.zip"),
    }
    for name, file in files.items():
        trial.things[name] = f'{{name: {json.dumps(file["name"])}, base64: "{file["base64"]}"}}'
    case = case_of(priced(), start=_JANUARY.start + timedelta(days=1))
    made = trial.callers["operator"].do(
        "uploadMarketCase", {"file": file_input(case, "case.zip")}, "marketCase { id }"
    )
    trial.things["january_case"] = made["marketCase"]["id"]


def _furnish(trial):
    with trial.market.write(SYSTEM) as tx:
        set_clock(tx, story.NOW)
    for add in (_add_callers, _add_assignments, _add_must_run_rights, _add_files, _add_ballots):
        add(trial)
    operator = trial.callers["operator"]
    # One day's prices are much quicker to read than a month's.
    operator.do("uploadFinalPrices", {"file": file_input(_prices(Month(2026, 9), [1]))})
    operator.do("setNonBusinessDays", {"days": ["2027-12-31"]})
    applications = {
        each["code"]: each["id"] for each in _nodes(operator, "applications", "id code")
    }
    trial.things |= {
        "auction": AUCTION,
        "application": applications["SOLAR"],
        "application_in_breach": applications["BATTERY"],
    }


def _bid(trial):
    hydro, bids = trial.callers["bidder"], [typed_bid(TELLTALE_MW, TELLTALE_PRICE)]
    terms = {"auction": AUCTION, "period": "2027-04", "bids": bids}
    submitted, waiting = (
        hydro.do("uploadBidPortfolio", terms | more, "portfolio { id potentialLiability }")
        for more in ({"submit": True}, {"bids": [typed_bid()]})
    )
    must_run = {"bids": [bid(MUST_RUN_MW, MUST_RUN_PRICE, DAYTIME)]}
    trial.things |= {
        "portfolio": submitted["portfolio"]["id"],
        "liability": submitted["portfolio"]["potentialLiability"],
        "unsubmitted": waiting["portfolio"]["id"],
        "must_run_bid": hydro.do("placeMustRunBids", must_run, "bids { id }")["bids"][0]["id"],
    }


def _fail(trial):
    with trial.market.write(SYSTEM) as tx:
        mark_failed(tx, get_auction(tx, AUCTION), "A made-up failure.")
        latest = select(JobRow).filter_by(kind=CLEAR_JOB).order_by(col(JobRow.id).desc())
        job = tx.session.exec(latest).first()
        job.state, job.error = JobState.FAILED, "A made-up error."
        trial.things["clearing_job"] = job.id


def _publish(trial):
    """The awards use up the earlier limit, so a new one follows them."""
    trial.callers["operator"].do("publishAuction", {"auction": AUCTION})
    _advance(trial, nz_time(date(2027, 1, 20), 17))
    _deliver_a_small_limit(trial)


def _end_january(trial):
    """With no must-run auctions to clear on the way, and no rentals needed."""
    operator, manager = trial.callers["operator"], trial.callers["clearing-manager"]
    manager.do("stopMustRunAuctions", {})
    _advance(trial, _JANUARY.end)
    operator.do("uploadFinalPrices", {"file": file_input(_prices(_JANUARY, range(19, 32)))})
    operator.do("setSettlementPolicy", {"wholeExcess": True})
    manager.do("setLossAndConstraintExcess", {"period": str(_JANUARY), "amount": "1000000"})


def _lose_the_load(trial):
    with trial.market.write(SYSTEM) as tx:
        tx.session.exec(delete(MustRunLoadRow))
    _advance(trial, nz_time(date(2027, 1, 21), 12))


def _hold_an_import(trial):
    requester = trial.callers["no token"].as_("operator")
    requester.do("setTwoPersonPolicy", {"on": True})
    call = trial.filled("importRegister(input: {file: $register})")
    [held] = requester.ask(f"mutation {{ {call} {{ errors {{ path }} }} }}")["errors"]
    assert held["path"] == ["held", trial.things["held"]]


def _import(trial):
    trial.send("operator", "mutation { importRegister(input: {file: $register}) { __typename } }")
    trial.things["import"] = _nodes(trial.callers["operator"], "registerImports")[-1]["id"]


def _weigh_a_case_with_a_mixed_constraint(trial):
    operator, case = trial.callers["operator"], dispatch_case(_JANUARY.start, mixed=True)
    patterns = {"file": file_input("WKM,OTA\n100,-100"), "firstPeriod": str(_JANUARY)}
    operator.do("uploadInjectionPatterns", patterns)
    operator.do("uploadCaseSeconds", {"file": file_input(seconds_of((case, 1, 300)))})
    operator.do("uploadMarketCase", {"file": file_input(case[1], case[0])})
    catch_up(trial.market)


def _reset_the_client(trial):
    trial.callers["admin"].do("rotateApiClientSecret", {"id": trial.things["client"]})


def _leave_the_bidder_unapproved(trial):
    with trial.market.write(SYSTEM) as tx:
        user = tx.session.exec(select(AccountRow).filter_by(email="bidder@scopes.example")).one()
        user.unapproved_group, user.unapproved_since = "its own", tx.now
        put_setting(tx.session, "access.recovery_code.HYDRO", digest(RECOVERY_CODE))


def _give_second_factors(trial, last_step):
    trial.things["code"] = pyotp.TOTP(_KEY).at(trial.market.wall())
    terms = {"key": _KEY, "last_step": last_step, "recovery_hashes": [digest(RECOVERY_CODE)]}
    with trial.market.write(SYSTEM) as tx:
        users = select(AccountRow.id).where(col(AccountRow.email).endswith("@scopes.example"))
        for user_id in tx.session.exec(users).all():
            tx.session.add(SecondFactorRow(account_id=user_id, **terms))


def _do(who, mutation, input):
    return lambda trial: trial.callers[who].do(mutation, input)


# Each stage, with the one that it starts from.
STAGES = {
    "before the bids": (None, _furnish),
    "open": ("before the bids", _bid),
    "suspended": ("open", _do("operator", "suspendParticipant", {"code": "HYDRO", **_WHY})),
    "without must-run": ("open", _do("clearing-manager", "stopMustRunAuctions", {})),
    "held": ("open", _hold_an_import),
    "imported": ("open", _import),
    "weighted": ("open", _weigh_a_case_with_a_mixed_constraint),
    "client reset": ("open", _reset_the_client),
    "unapproved": ("open", _leave_the_bidder_unapproved),
    "second factors begun": ("open", partial(_give_second_factors, last_step=None)),
    "second factors": ("open", partial(_give_second_factors, last_step=1)),
    "cleared": ("open", partial(_advance, to=nz_time(date(2027, 1, 20), 16, 30))),
    "failed": ("cleared", _fail),
    "without load": ("cleared", _lose_the_load),
    "published": ("cleared", _publish),
    "settling": ("published", _end_january),
}
