from tests.support.api import codes

COSTS = """query($number: Int, $mwh: Decimal!) {
  developmentCostInstalments(
    establishmentCosts: "1800", reformCosts: "700", implementationCosts: "500", number: $number
    generators: [{ name: "A", mwh: $mwh }, { name: "B", mwh: "1" }]
    purchasers: [{ name: "C", mwh: "5" }], networkOwners: [{ name: "D", odv: "9" }]
  ) { number amount shares { name amount } } }"""


def test_anyone_can_try_the_ten_percent_test(api):
    query = """query($t: Decimal!) {
      transitionalExemption(tradedMwh: $t, reconciledMwh: "90") { qualifies } }"""
    assert [api.ask(query, t=traded)["qualifies"] for traded in ("9", "9.001")] == [True, False]
    assert codes(api.send(query, t="-1")) == ["INVALID_QUANTITY"]


def test_development_costs_come_as_sixty_instalments_or_as_one(api):
    assert [each["amount"] for each in api.ask(COSTS, mwh="3")] == ["50.00"] * 60
    [last] = api.ask(COSTS, mwh="3", number=60)
    # Each class has $10 a month of establishment. Generators and purchasers have $10 more.
    shares = {share["name"]: share["amount"] for share in last["shares"]}
    assert shares == {"A": "15.00", "B": "5.00", "C": "20.00", "D": "10.00"}
    assert codes(api.send(COSTS, mwh="3", number=61)) == ["INVALID_NUMBER"]


def test_kvar_charges_are_shared_by_shortfall(api):
    charges = api.ask("""{ kvarCharges(rate: "2.50", procuredKvar: "20", dispensations: [
      { name: "A", requiredKvar: "100", capableKvar: "70" }
      { name: "B", requiredKvar: "50", capableKvar: "40" }
    ]) { shortfallKvar amount } }""")
    assert [tuple(each.values()) for each in charges] == [("30", "37.50"), ("10", "12.50")]
