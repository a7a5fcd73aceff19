"""Who may change what. Stated in full, so that a wrongly declared scope fails a test.

A request is the inside of the mutation's `input`.
"""

from tests.api.scopes.rows import (
    ADMIN,
    AUTHORITY,
    BIDDER,
    BIDDERS,
    CLEARING_MANAGER,
    EVERYONE,
    GRID_OWNER,
    NOBODY,
    NON_BIDDER,
    OPERATOR,
    PARTICIPANTS,
    PRICING_MANAGER,
    REGISTRARS,
    SEND_CASES,
    USERS,
    Row,
    hydros,
)
from tests.api.scopes.stages import RECOVERY_CODE

_WHY = 'reason: "A made-up reason."'
_AUCTION = 'auction: "$auction"'
_PORTFOLIO = 'id: "$portfolio"'
_BIDS = 'bids: [{side: BUY, type: OPTION, source: "BEN", sink: "OTA", mw: "1.5", price: "2"}]'
_WINDOW = 'opensAt: "2027-02-22T12:00:00+13:00", closesAt: "2027-02-22T16:30:00+13:00"'
_HUB = 'code: "ASB", name: "Ashburton", island: SOUTH, settlementNode: "ASB2201"'
_USER = 'name: "Desk", email: "new@hydro.example"'
_MANAGERS = BIDDER | ADMIN
_SUPPLIERS = CLEARING_MANAGER | PRICING_MANAGER

MUTATIONS = [
    # Functional Specification AR-010: participants.
    Row(
        "applyToParticipate",
        EVERYONE,
        """
        code: "NEW", name: "Made-up Mill", roles: [PURCHASER], contactName: "Desk"
        email: "desk@new.example", password: "$password"
        warranties: [AUTHORISED, ACCURATE, INTERNAL_APPROVALS]""",
    ),
    Row("approveApplication", REGISTRARS, 'id: "$application"'),
    Row("rejectApplication", REGISTRARS, f'id: "$application", {_WHY}'),
    Row("addParticipant", REGISTRARS, 'code: "NEW", name: "Made-up Mill", roles: [PURCHASER]'),
    Row("renameParticipant", REGISTRARS, 'code: "HYDRO", name: "Made-up Hydro"'),
    Row("setParticipantRoles", REGISTRARS, 'code: "HYDRO", roles: [GENERATOR]'),
    Row(
        "recordInvestorCertificate",
        REGISTRARS,
        """
        code: "HYDRO"
        certificate: {kind: ELIGIBLE_INVESTOR, validUntil: "2030-01-01", file: {text: "Made up."}}
        """,
    ),
    Row("suspendParticipant", REGISTRARS, f'code: "HYDRO", {_WHY}'),
    Row("reinstateParticipant", REGISTRARS, f'code: "HYDRO", {_WHY}', stage="suspended"),
    Row("cancelParticipant", REGISTRARS, f'code: "HYDRO", {_WHY}'),
    # Allocation Plan 5.3: a company nominates its own users, and nobody raises their own rights.
    hydros("addUser", _MANAGERS, f'{_USER}, scope: BIDDER, participant: "HYDRO"'),
    Row("addUser", ADMIN, f"{_USER}, scope: OPERATOR"),
    hydros("changeUserScope", _MANAGERS, 'id: "$user", scope: BIDDER'),
    Row("changeUserScope", NOBODY, 'id: "$user", scope: OPERATOR', BIDDERS | ADMIN),
    hydros("resetUserPassword", _MANAGERS, 'id: "$user"'),
    Row("resetUserPassword", ADMIN, 'id: "$operator"', BIDDERS),
    hydros("removeUser", _MANAGERS, 'id: "$user"'),
    hydros("addApiClient", _MANAGERS, 'name: "Robot", scope: BIDDER, participant: "HYDRO"'),
    Row("addApiClient", ADMIN, 'name: "Robot", scope: AUTHORITY'),
    hydros("rotateApiClientSecret", _MANAGERS, 'id: "$client"'),
    hydros("removeApiClient", _MANAGERS, 'id: "$client"'),
    Row("changePassword", USERS, 'password: "$password", newPassword: "another long password"'),
    hydros("approveAccount", BIDDER, 'id: "$client"', stage="client reset"),
    Row("newCompanyRecoveryCode", BIDDERS),
    hydros("recoverCompanyAccess", BIDDER, f'code: "{RECOVERY_CODE}"', stage="unapproved"),
    Row("beginSecondFactor", USERS, 'password: "$password"'),
    Row("confirmSecondFactor", USERS, 'code: "$code"', stage="second factors begun"),
    Row("removeSecondFactor", USERS, f'code: "{RECOVERY_CODE}"', stage="second factors"),
    hydros("resetSecondFactor", _MANAGERS, 'id: "$user"', stage="second factors"),
    Row("resetSecondFactor", ADMIN, 'id: "$operator"', BIDDERS, stage="second factors"),
    Row("requireSecondFactor", BIDDERS | ADMIN, "required: true"),
    Row("reverseRegisterImport", OPERATOR, f'id: "$import", {_WHY}', stage="imported"),
    # The two-person policy. The held change is an import.
    Row("setTwoPersonPolicy", REGISTRARS, "on: true"),
    Row("approveHeldChange", REGISTRARS, 'id: "$held"', _SUPPLIERS, stage="held"),
    Row("rejectHeldChange", REGISTRARS, f'id: "$held", {_WHY}', _SUPPLIERS, stage="held"),
    # RV-010: the Clearing Manager's figures.
    Row(
        "deliverTradingLimits",
        CLEARING_MANAGER,
        'limits: [{participant: "HYDRO", tradingLimit: "1"}]',
    ),
    Row(
        "deliverDailySettlementPrices",
        CLEARING_MANAGER,
        """prices: [
        {period: "2027-04", type: OPTION, source: "BEN", sink: "OTA", dsp: "9", margin: "2"}]""",
    ),
    # PA-010: the grid.
    Row("addHub", AUTHORITY, f'{_HUB}, firstAuctionMonth: "2027-12"'),
    Row("setGridPolicy", OPERATOR, "hvdcNorthMw: 900"),
    Row("uploadNetworkModel", OPERATOR | GRID_OWNER, 'file: $grid, firstPeriod: "2031-01"'),
    Row("uploadPlannedOutages", OPERATOR | GRID_OWNER, "file: $outages"),
    Row("raiseGridPolicyReview", OPERATOR, 'reason: NEW_INFORMATION, message: "Made up."'),
    Row("completeGridPolicyReview", OPERATOR, 'id: "1", outcome: "No change."'),
    # PA-020: the calendar and notices.
    Row("generateCalendar", OPERATOR, "year: 2028"),
    Row(
        "createAuction",
        OPERATOR,
        f'name: "EXTRA", kind: VARIATION, {_WINDOW}, periods: [{{period: "2027-06"}}]',
    ),
    Row("updateAuction", OPERATOR, f'auction: "VAR_FEB_2027", {_WINDOW}'),
    Row("rescheduleAuction", OPERATOR, f'auction: "VAR_FEB_2027", {_WINDOW}'),
    Row("deleteAuction", OPERATOR, 'auction: "VAR_FEB_2027"'),
    Row("uploadCalendar", OPERATOR, "file: $calendar"),
    Row("setNonBusinessDays", OPERATOR, 'days: ["2027-12-30"]'),
    Row("publishNotice", OPERATOR, 'title: "Made up", body: "Made up."'),
    Row("publishDocument", OPERATOR, 'kind: GRID_POLICY, title: "Made up", file: {text: "Words"}'),
    Row("advanceClock", OPERATOR, 'to: "2027-01-20T13:00:00+13:00"'),
    # PA-030: only bidders bid, and only for their own company.
    Row("uploadBidPortfolio", BIDDERS, f'{_AUCTION}, period: "2027-04", {_BIDS}, submit: true'),
    hydros("reviseBidPortfolio", BIDDER, f"{_PORTFOLIO}, {_BIDS}"),
    hydros("submitBidPortfolio", BIDDER, 'id: "$unsubmitted"'),
    hydros("retractBidPortfolio", BIDDER, _PORTFOLIO),
    hydros("deleteBidPortfolio", BIDDER, _PORTFOLIO),
    hydros(
        "uploadBidPortfolio", BIDDER, f'{_AUCTION}, period: "2027-04", submit: true, bids: [$sale]'
    ),
    # RA-010 and RA-020: only the Authority can stop an auction.
    Row("setClearingPolicy", OPERATOR, "solver: GLPK"),
    Row("rerunClearing", OPERATOR, _AUCTION, stage="failed"),
    Row("retryJob", OPERATOR, 'id: "$clearing_job"', stage="failed"),
    Row("publishAuction", OPERATOR, _AUCTION, stage="cleared"),
    Row("suspendAuction", AUTHORITY, f"{_AUCTION}, {_WHY}"),
    # RT-010. With no default, the Clearing Manager and the operator have no part to play.
    hydros(
        "proposeAssignment",
        BIDDER,
        'ftrId: "$ftr", assignee: "TRADING", mw: "0.1"',
        unserved=CLEARING_MANAGER,
    ),
    hydros("withdrawAssignment", BIDDER, 'id: "$offering"', unserved=CLEARING_MANAGER),
    hydros("declineAssignment", BIDDER, 'id: "$offered"', unserved=CLEARING_MANAGER | OPERATOR),
    hydros(
        "confirmAssignment",
        BIDDER,
        'id: "$offered"',
        unserved=CLEARING_MANAGER | OPERATOR,
        stage="published",
    ),
    Row(
        "confirmAssignment",
        NOBODY,
        'id: "$offering"',
        BIDDERS | CLEARING_MANAGER | OPERATOR,
        stage="published",
    ),
    Row("setAssignmentPolicy", OPERATOR, "cutOff: BEFORE_PERIOD"),
    Row("importRegister", OPERATOR, "file: $register"),
    # AF-010: rentals.
    Row("uploadMarketCase", SEND_CASES, "file: $case"),
    Row("uploadMarketCases", SEND_CASES, "file: $case"),
    Row("withdrawMarketCase", SEND_CASES, f'id: "$january_case", {_WHY}'),
    Row("uploadCaseSeconds", SEND_CASES, 'file: {text: "11012027010000000.TP27 300"}'),
    Row("withdrawCaseSeconds", SEND_CASES, f'period: "2027-01", {_WHY}', stage="weighted"),
    Row(
        "enterMixedConstraintAmount",
        OPERATOR,
        f'period: "2027-01", constraint: "MIXED", amount: "5", {_WHY}',
        stage="weighted",
    ),
    Row("uploadNormalGrid", OPERATOR | GRID_OWNER, "file: $small_grid"),
    Row("uploadInjectionPatterns", OPERATOR, "file: $patterns"),
    Row("withdrawInjectionPatterns", OPERATOR, 'id: "1"'),
    # Allocation Plan 2.7 to 2.9, and 5.4.
    Row("importFinalPrices", OPERATOR | PRICING_MANAGER | CLEARING_MANAGER, "file: $past_prices"),
    Row("uploadFinalPrices", OPERATOR | PRICING_MANAGER | CLEARING_MANAGER, "file: $prices"),
    Row("setBidDisclosurePolicy", OPERATOR, "delayDays: 90"),
    Row("rotateLogKey", OPERATOR, 'reason: "It is a year old."'),
    Row("setSettlementPolicy", OPERATOR, "wholeExcess: true"),
    Row(
        "setLossAndConstraintExcess",
        CLEARING_MANAGER,
        'period: "2027-01", amount: "5"',
        stage="settling",
    ),
    Row("settlePeriod", CLEARING_MANAGER | OPERATOR, 'period: "2027-01"', stage="settling"),
    Row(
        "resettlePeriod",
        CLEARING_MANAGER | OPERATOR,
        'period: "2026-12", reason: "A price was reset.", prices: {text: '
        r'"Trading_date,Trading_period,Node,Price\n2026-12-01,1,OTA2201,900"}',
    ),
    Row("deliverMadeUpMonth", CLEARING_MANAGER | OPERATOR, 'period: "2027-01"', stage="settling"),
    Row("makeMonthlyReport", OPERATOR, 'month: "2026-12"'),
    # Part I, VI: the Clearing Manager holds the must-run auction.
    Row("startMustRunAuctions", CLEARING_MANAGER, stage="without must-run"),
    Row("stopMustRunAuctions", CLEARING_MANAGER),
    Row("setMustRunPolicy", CLEARING_MANAGER, "bidLimit: 6"),
    Row("deliverMustRunLoad", GRID_OWNER, "file: $load"),
    Row("deliverMustRunOffMarket", PRICING_MANAGER, "file: $off_market"),
    Row("deliverMustRunPurchases", CLEARING_MANAGER, 'billingPeriod: "2026-12", file: $purchases'),
    Row(
        "deliverMustRunSales",
        CLEARING_MANAGER,
        'billingPeriod: "2026-12", monthlyFee: "9", file: $sales',
    ),
    Row("placeMustRunBids", BIDDERS, 'bids: [{block: "08:00-24:00", mw: "1", price: "1"}]'),
    hydros("reviseMustRunBid", BIDDER, 'id: "$must_run_bid", price: "2"'),
    hydros("cancelMustRunBid", BIDDER, 'id: "$must_run_bid"'),
    hydros(
        "proposeMustRunTransfer",
        BIDDER,
        'authorisationId: "$authorisation", transferee: "GEO", mw: "1"',
    ),
    hydros("acceptMustRunTransfer", BIDDER, 'id: "$transfer"'),
    hydros("cancelMustRunTransfer", BIDDER, 'id: "$transfer"'),
    # Allocation Plan 4.10: participants nominate and vote, and the Authority decides.
    Row(
        "openHubBallot",
        OPERATOR,
        f"""
        name: "NEW", candidates: [{{{_HUB}}}], seats: 1, nominationLimit: 1
        nominationsCloseAt: "2027-03-01T17:00:00+13:00", votingClosesAt: "2027-04-01T17:00:00+13:00"
        """,
    ),
    Row("nominateHubs", BIDDERS, 'ballot: "NOMINATING", nodes: []'),
    Row("voteOnHubs", BIDDERS, 'ballot: "HUBS_2027", ranking: ["CYD2201"]'),
    Row(
        "requestHub",
        EVERYONE - PARTICIPANTS,
        f'node: "STK2201", organisation: "Made up", {_WHY}',
        PARTICIPANTS,
    ),
    Row("dismissHubRequest", OPERATOR, "id: $hub_request"),
    Row(
        "selectHubs",
        OPERATOR,
        'ballot: "COUNTED", nodes: ["ASB2201"], commentsCloseAt: "2027-03-01T17:00:00+13:00"',
    ),
    Row(
        "commentOnHubs",
        EVERYONE - NON_BIDDER,
        'ballot: "CONSULTING", organisation: "Made up", views: "Made up."',
    ),
    Row("dismissHubComments", OPERATOR, 'ballot: "CONSULTING", ids: [$hub_comment]'),
    Row(
        "proposeHubs",
        OPERATOR,
        """
        ballot: "CONSULTED", nodes: ["ASB2201"], costs: "1", benefits: "2", analysis: "Made up."
        firstAuctionMonth: "2027-12" """,
    ),
    Row("endHubBallot", OPERATOR, f'ballot: "HUBS_2027", {_WHY}'),
    Row("approveHubs", AUTHORITY, 'ballot: "HUBS_2026", firstAuctionMonth: "2027-12"'),
    Row("declineHubs", AUTHORITY, f'ballot: "HUBS_2026", {_WHY}'),
]
