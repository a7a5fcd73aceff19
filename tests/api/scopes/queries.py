"""Who may read what. Stated in full, so that a wrongly declared scope fails a test."""

from tests.api.scopes.rows import (
    ADMIN,
    CLEARING_MANAGER,
    EVERYONE,
    GRID_OWNER,
    NO_TOKEN,
    NOBODY,
    OFFICIALS,
    OPERATOR,
    OVERSEERS,
    OWNER,
    PARTICIPANTS,
    PRICING_MANAGER,
    REGISTRARS,
    SEND_CASES,
    USERS,
    Row,
    hydros,
)

SEE_GRIDS = PARTICIPANTS | OVERSEERS | GRID_OWNER
SEE_WHOLESALE_FILES = OFFICIALS | PRICING_MANAGER

# Allocation Plan 5.1 and 5.2: the calendar, policies, published results and the register.
_PUBLIC = {
    "application": 'id: "$application"',
    "applicationWarranties": "roles: [FTR]",
    "assignment": 'id: "$registered"',
    "assignmentPolicy": "",
    "assignments": "status: REGISTERED",
    "auction": 'name: "$auction"',
    "auctions": 'opensFrom: "2027-01-20T00:00:00+13:00", first: 1',
    "auctionsInProgress": "",
    "clearingPolicy": "",
    "developmentCostInstalments": """
        number: 1, establishmentCosts: "1800", reformCosts: "700", implementationCosts: "500"
        generators: [{name: "A", mwh: "3"}], purchasers: [{name: "B", mwh: "5"}]
        networkOwners: [{name: "C", odv: "9"}]""",
    "documents": "",
    "finalPrices": 'period: "2026-09"',
    "ftr": 'id: "$ftr"',
    "gridPolicy": "",
    "gridPolicyReviews": "",
    "hedgeValues": 'period: "2026-09"',
    "hubBallot": 'name: "HUBS_2027"',
    "hubBallots": "",
    "hubs": "",
    "indicativeCapacity": 'auction: "$auction", period: "2027-04"',
    "injectionPatternSets": "",
    "injectionPatterns": 'period: "2026-12"',
    "kvarCharges": 'rate: "2", dispensations: [{name: "A", requiredKvar: "9", capableKvar: "7"}]',
    "market": "",
    "mustRunAuction": 'tradingDay: "2027-01-22"',
    "mustRunAuctions": "",
    "mustRunPolicy": "",
    "nextHubBallotDueAt": "",
    "nonBusinessDays": "",
    "notices": "",
    "participant": 'code: "HYDRO"',
    "participants": "",
    "priceHistory": 'source: "BEN", sink: "OTA", period: "2027-04"',
    "products": "",
    "register": 'filter: {holder: "HYDRO", period: "2027-04"}',
    "registerChanges": "",
    "registerDownloadUrl": "",
    "registerTotals": 'by: [PERIOD], filter: {period: "2027-04"}',
    "rentals": 'period: "2026-12"',
    "rentalsElements": 'period: "2026-12"',
    "rentalsHistory": "",
    "rentalsIntervals": 'period: "2026-12", first: 2',
    "rentalsLines": 'start: "2026-12-01T18:00:00+13:00"',
    "revenueAdequacy": "",
    "settlement": 'period: "2026-12"',
    "settlementPolicy": "",
    "settlements": "",
    "transitionalExemption": 'tradedMwh: "9", reconciledMwh: "90"',
}
_AUCTION = 'auction: "$auction"'
_HYDROS_BIDS = 'auction: "$auction", participant: "HYDRO"'
_HYDROS_DECEMBER = 'period: "2026-12", participant: "HYDRO"'
_PARTIES = OWNER | OVERSEERS
_APRIL = 'auction: "$auction", period: "2027-04"'

QUERIES = [
    *(Row(name, EVERYONE, request) for name, request in _PUBLIC.items()),
    # Accounts and oversight.
    Row("viewer", EVERYONE - NO_TOKEN, unserved=NO_TOKEN),
    hydros("users", OWNER | ADMIN, 'participant: "HYDRO"'),
    hydros("users", OWNER | ADMIN, mark="HYDRO"),
    hydros("accessHistory", OWNER, mark="Robot"),
    Row("registerImports", OVERSEERS, stage="imported"),
    Row("secondFactor", USERS),
    Row("twoPersonPolicy", EVERYONE),
    Row("heldChanges", OVERSEERS | ADMIN, "", CLEARING_MANAGER | PRICING_MANAGER, stage="held"),
    hydros("apiClients", OWNER | ADMIN, 'participant: "HYDRO"'),
    hydros("apiClients", OWNER | ADMIN, mark="HYDRO"),
    Row("applications", REGISTRARS),
    hydros("certificateWarnings", OWNER | OVERSEERS | ADMIN),
    Row("auditCheck", OVERSEERS),
    Row("publicLog", EVERYONE),
    Row("bidDisclosurePolicy", EVERYONE, mark="delayDays"),
    Row("indicativeCapacityReport", EVERYONE, _APRIL, mark="oversoldCount"),
    Row("auditLog", OVERSEERS),
    Row("calendarWarnings", OVERSEERS, mark=r'"calendarWarnings": \['),
    Row("jobs", OPERATOR),
    Row("monthlyReport", OVERSEERS, 'month: "2026-12"'),
    Row("monthlyReports", OVERSEERS, "first: 1"),
    # A bid is its own company's, and after the close the overseers' too.
    hydros("bidPortfolio", OWNER, 'id: "$portfolio"', unserved=OVERSEERS),
    hydros("bidPortfolio", OWNER | OVERSEERS, 'id: "$portfolio"', stage="cleared"),
    hydros("bidPortfolios", OWNER, _HYDROS_BIDS, unserved=OVERSEERS),
    hydros("bidPortfolios", OWNER, _AUCTION, unserved=OVERSEERS, mark="HYDRO"),
    hydros("bidPortfolios", OWNER | OVERSEERS, _AUCTION, mark="HYDRO", stage="published"),
    hydros("previewBidPortfolio", OWNER, 'input: {id: "$portfolio"}', mark="$liability"),
    hydros("prudentialCover", OWNER, _AUCTION, mark=r'"used": "\d{9}'),
    Row("auditLog", NOBODY, 'subject: "$portfolio"', unserved=OVERSEERS),
    Row("auditLog", OVERSEERS, 'subject: "$portfolio"', stage="cleared"),
    Row("potentialLiabilities", NOBODY, _AUCTION, unserved=OFFICIALS),
    Row("potentialLiabilities", OFFICIALS, _AUCTION, mark="$liability", stage="cleared"),
    # Allocation Plan 3.14: until publication, results are for the overseers alone.
    Row("awards", OVERSEERS, _HYDROS_BIDS, unserved=PARTICIPANTS, stage="cleared"),
    hydros("awards", OWNER | OVERSEERS, _HYDROS_BIDS, stage="published"),
    hydros(
        "awards", OWNER | OVERSEERS, f'{_AUCTION}, portfolioId: "$portfolio"', stage="published"
    ),
    hydros(
        "awards",
        OWNER | OVERSEERS,
        f'{_AUCTION}, period: "2027-04"',
        mark="HYDRO",
        stage="published",
    ),
    # The Clearing Manager's figures.
    Row("clearingManagerFeed", OFFICIALS),
    Row("dailySettlementPrices", PARTICIPANTS | OFFICIALS, 'period: "2027-04", first: 2'),
    hydros("tradingLimits", OWNER | OFFICIALS, 'participant: "HYDRO"'),
    hydros("tradingLimits", OWNER | OFFICIALS, _AUCTION, mark="HYDRO"),
    # Allocation Plan 5.3: the grid is for participants.
    Row("networkModels", SEE_GRIDS),
    Row("outagePlans", SEE_GRIDS),
    Row("plannedOutages", SEE_GRIDS, 'period: "2027-03"'),
    # An assignment that is not registered is its parties' affair.
    Row("assignment", _PARTIES, 'id: "$offered"', unserved=EVERYONE - _PARTIES),
    Row("assignments", _PARTIES, "status: PROPOSED", EVERYONE - _PARTIES, mark="$offered"),
    hydros(
        "holdings", OWNER, 'period: "2027-05"', unserved=CLEARING_MANAGER, mark='"holder": "HYDRO"'
    ),
    hydros(
        "previewAssignment",
        OWNER,
        'input: {ftrId: "$ftr", assignee: "RETAIL", mw: "0.1"}',
        unserved=CLEARING_MANAGER,
        mark="retainedMw",
    ),
    # Rentals and settlement.
    Row("marketCase", SEE_WHOLESALE_FILES, 'id: "1"'),
    Row("marketCases", SEE_WHOLESALE_FILES),
    Row("undeliveredMarketCases", SEND_CASES, 'sha256s: ["ab"]'),
    Row("priceFiles", SEE_WHOLESALE_FILES),
    Row("ftrPayments", OFFICIALS, 'period: "2026-12"'),
    Row("settlementPreview", OFFICIALS, 'period: "2027-01"'),
    Row("resettlementPreview", OFFICIALS, 'period: "2026-12", lossAndConstraintExcess: "9"'),
    Row("unsettledPeriods", OFFICIALS, stage="settling"),
    hydros("monthToDate", OWNER | OFFICIALS, 'participant: "HYDRO"'),
    hydros("statement", OWNER | OFFICIALS, _HYDROS_DECEMBER),
    hydros("statements", OWNER | OFFICIALS, _HYDROS_DECEMBER),
    hydros("statements", OWNER | OFFICIALS, 'period: "2026-12"', mark="HYDRO"),
    # Part I, VI: a generator's bids, rights and bills.
    hydros("mustRunBids", OWNER, mark='"id": "$must_run_bid"'),
    hydros("mustRunAuthorisations", OWNER | OFFICIALS, 'generator: "HYDRO"'),
    hydros("mustRunAuthorisations", OWNER | OFFICIALS, mark="HYDRO"),
    hydros("mustRunAwards", OWNER | OFFICIALS, 'generator: "HYDRO"'),
    hydros("mustRunAwards", OWNER | OFFICIALS, mark="HYDRO"),
    hydros("mustRunBilling", OWNER | OFFICIALS, 'billingPeriod: "2026-12"', mark="HYDRO"),
    hydros("mustRunTransfers", OWNER | OFFICIALS, mark="GEO"),
    hydros(
        "mustRunZeroOffer",
        OWNER | OFFICIALS,
        'generator: "HYDRO", mw: "1", tradingDay: "2027-01-21", tradingPeriod: 20',
    ),
    # Allocation Plan 4.10.
    Row("hubRequests", OVERSEERS),
    hydros("hubComments", OWNER | OVERSEERS, 'ballot: "CONSULTING"'),
]

_APPLICATION = 'application(id: "$application") { @ }'
_PAST_RESULT = 'auction(name: "VAR_NOV_2026") { periods { result { @ } } }'
_OPEN_PERIODS = 'auction(name: "$auction") { periods { @ } }'

# Fields that fewer may see than their objects. A request is a path, with the field at its `@`.
FIELDS = [
    *(
        Row(f"Application.{name}", REGISTRARS, _APPLICATION)
        for name in ("certificate", "contactName", "email", "warranties")
    ),
    Row("Application.obstacles", REGISTRARS, 'application(id: "$application_in_breach") { @ }'),
    hydros(
        "Assignment.potentialLiability", OWNER | OFFICIALS, 'assignment(id: "$registered") { @ }'
    ),
    Row(
        "Assignment.obstacles",
        OWNER,
        'assignment(id: "$too_dear") { @ }',
        EVERYONE - OWNER,
        "PRUDENTIAL_LIMIT",
        "published",
    ),
    *(
        hydros(
            f"BidPortfolio.{name}", OWNER, 'bidPortfolio(id: "$portfolio") { @ }', stage="cleared"
        )
        for name in ("receipt", "receiptFile")
    ),
    Row("Auction.awardsUrl", PARTICIPANTS | OVERSEERS, 'auction(name: "VAR_NOV_2026") { @ }'),
    Row("Auction.exportUrl", OVERSEERS, 'auction(name: "VAR_NOV_2026") { @ }'),
    Row("Auction.obstacles", OFFICIALS, 'auction(name: "VAR_FEB_2027") { @ }', stage="settling"),
    Row("Auction.failureDetail", OVERSEERS, 'auction(name: "$auction") { @ }', stage="failed"),
    *(
        Row(
            f"AuctionPeriod.{name}", OVERSEERS, _OPEN_PERIODS, EVERYONE - OVERSEERS, stage="cleared"
        )
        for name in ("bindingRows", "prices", "result")
    ),
    Row("AuctionPeriod.result", EVERYONE, _OPEN_PERIODS, stage="published"),
    hydros(
        "AuctionResultsEvent.awards",
        OWNER | OVERSEERS,
        'subscription auctionResults(auction: "$auction") { @ }',
        mark="HYDRO",
        stage="published",
    ),
    hydros("HubBallot.ownPaper", OWNER, 'hubBallot(name: "NOMINATING") { @ }'),
    Row("HubBallot.turnout", OVERSEERS, 'hubBallot(name: "HUBS_2027") { @ }'),
    Row(
        "MustRunAuction.results",
        PARTICIPANTS | OFFICIALS,
        'mustRunAuction(tradingDay: "2027-01-21") { @ }',
    ),
    hydros(
        "Participant.certificate", OWNER | OVERSEERS | ADMIN, 'participant(code: "HYDRO") { @ }'
    ),
    Row("Participant.waivers", OVERSEERS | ADMIN, 'participant(code: "HYDRO") { @ }'),
    hydros(
        "Participant.statusReason",
        OWNER | OFFICIALS | ADMIN,
        'participant(code: "HYDRO") { @ }',
        stage="suspended",
    ),
    # Both are made from losing bids too.
    Row("PeriodResult.trancheCount", OVERSEERS, _PAST_RESULT),
    Row("PeriodResult.valuePerHour", OVERSEERS, _PAST_RESULT),
    Row("PriceFile.downloadUrl", OFFICIALS, "priceFiles { nodes { @ } }"),
    Row(
        "RentalsInterval.marketCase",
        SEE_WHOLESALE_FILES,
        'rentalsIntervals(period: "2026-12", first: 1) { nodes { @ } }',
    ),
    Row("Settlement.downloadUrl", OFFICIALS, 'settlement(period: "2026-12") { @ }'),
    Row("Settlement.workbookUrl", OFFICIALS, 'settlement(period: "2026-12") { @ }'),
]

SUBSCRIPTIONS = [
    Row("applicationStatus", EVERYONE, 'id: "$application"'),
    Row("applicationStatus", REGISTRARS),
    hydros("assignmentChanges", OWNER | OVERSEERS, unserved=CLEARING_MANAGER, mark="$offered"),
    Row("auctionResults", EVERYONE, 'auction: "VAR_NOV_2026"'),
    Row("auctionResults", NOBODY, _AUCTION, EVERYONE, stage="cleared"),
    Row("auctionStatus", EVERYONE, _AUCTION),
    hydros("bidPortfolioChanges", OWNER, _AUCTION, mark="$portfolio"),
    Row("clearingManagerFeed", OFFICIALS),
    Row("clearingProgress", EVERYONE, _AUCTION, stage="cleared"),
    Row("clockMoves", EVERYONE),
    Row("gridPolicyReviewRaised", EVERYONE),
    Row("hubBallotStatus", EVERYONE),
    Row("monthlyReportMade", OVERSEERS),
    Row("mustRunAlerts", OFFICIALS | GRID_OWNER, stage="without load"),
    hydros("mustRunAuthorisationChanges", OWNER | OFFICIALS, mark="HYDRO"),
    Row("mustRunStatus", EVERYONE, 'tradingDay: "2027-01-22"'),
    hydros("mustRunTransferChanges", OWNER, mark="GEO"),
    Row("noticePublished", EVERYONE),
    hydros("accessChanges", OWNER, mark="Robot"),
    hydros("participantStatus", OWNER | OFFICIALS | ADMIN, stage="suspended"),
    Row("periodSettled", EVERYONE),
    Row("registerUpdates", EVERYONE),
    Row("rentalsProgress", SEE_WHOLESALE_FILES),
]
