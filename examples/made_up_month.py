"""Write a month of the sandbox's made-up wholesale market, to deliver and settle there.

python examples/made_up_month.py 2027-01 january
python examples/made_up_month.py 2027-01 day --real-time 5
"""

import argparse
from pathlib import Path

from domain.periods import Month
from formats.rentals.bundles import zip_of
from services.sandbox.wholesale import wholesale_month


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("period", type=Month.parse, help="such as 2027-01")
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--real-time", type=int, metavar="DAY", help="only this day, as dispatch cases and seconds"
    )
    given = parser.parse_args()
    month = wholesale_month(given.period)
    given.folder.mkdir(parents=True, exist_ok=True)
    if given.real_time is not None:
        if not 1 <= given.real_time <= len(given.period.days):
            parser.error(f"{given.period} has no day {given.real_time}")
        cases, seconds = month.real_time_cases(given.period.days[given.real_time - 1])
        (given.folder / "cases.zip").write_bytes(zip_of(cases))
        (given.folder / "seconds.inc").write_bytes(seconds)
        return
    for name, content in month.cases(days=7, hourly=True):
        (given.folder / name).write_bytes(content)
    (given.folder / "final-prices.csv").write_bytes(month.final_prices())
    print(f"Loss and constraint excess: {month.loss_and_constraint_excess()}")


if __name__ == "__main__":
    main()
