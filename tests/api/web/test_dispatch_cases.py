"""A day under real-time pricing, delivered from the console."""

import base64

from playwright.sync_api import expect

from domain.periods import Month
from tests.support.browser import csv_file
from tests.support.rentals import dispatch_case, members_of, seconds_of, zip_of

START = Month(2027, 1).start
CASES = [dispatch_case(START, serial=n, mixed=n == 0) for n in range(4)]
SPLIT = """async ([encoded, most]) => {
  const main = [...document.scripts].find((script) => script.type === "module").src;
  const { partsOf } = await import(new URL("views/deliveries/zips.js", main));
  const file = new File([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))], "day.zip");
  const parts = await partsOf(file, most);
  return Promise.all(parts.map(async (part) => [...new Uint8Array(await part.arrayBuffer())]));
}"""


def test_seconds_a_zip_of_cases_and_a_mixed_amount(sandbox, open_window):
    patterns = {"file": {"text": "WKM,OTA\n150,-150\n"}}
    sandbox.as_("operator").do("uploadInjectionPatterns", patterns)
    window = open_window(sandbox, "/deliveries/cases/2027-01", "clearing-manager")
    window.button("Deliver seconds").click()
    window.confirm({"Files": csv_file(seconds_of(*((case, 1, 600) for case in CASES[:3])))})
    expect(window.rows("Missing cases")).to_have_count(3)
    window.button("Deliver cases").click()
    day = zip_of(dict(CASES))
    window.confirm({"Files": {"name": "day.zip", "mimeType": "application/zip", "buffer": day}})
    expect(window.rows("Mixed constraints")).to_contain_text("Needs an amount")
    expect(window.rows("Market cases").filter(has_text="Set aside")).to_have_count(1)

    operator = open_window(sandbox, "/deliveries/cases/2027-01", "operator")
    operator.button("Enter amount").click()
    operator.confirm({"Amount": "12.50", "Reason": "<b>From the solver's log</b>"})
    public = open_window(sandbox, "/rentals/2027-01")
    expect(public.rows("Mixed constraints")).to_contain_text("<b>From the solver's log</b>")
    expect(public.rows("Intervals")).to_have_count(3)

    whole = zip_of({"notes.txt": b"?"} | dict(CASES))
    parts = public.evaluate(SPLIT, [base64.b64encode(whole).decode(), len(whole) * 0.6])
    first, second = (members_of(bytes(part)) for part in parts)
    assert (len(first), first | second) == (3, members_of(whole))
