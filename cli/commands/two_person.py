"""`ftr two-person`. The command line can request a change, but never approve one."""

from typing import Annotated

import typer

from cli.market_options import DataOption, market_in
from cli.output import say
from domain.participants import Scope

app = typer.Typer()
two_person = typer.Typer(help="The two-person policy.", no_args_is_help=True)
app.add_typer(two_person, name="two-person")


@two_person.command()
def on(data: DataOption = None) -> None:
    """Make imports, settlements, new staff accounts and the like wait for a second person."""
    from services.actor import acting_as
    from services.approvals.policy import set_two_person_policy

    with market_in(data).write(acting_as(Scope.ADMIN)) as tx:
        set_two_person_policy(tx, on=True)
    say("The two-person policy is on.")


@two_person.command()
def off(
    data: DataOption = None,
    emergency: Annotated[
        str | None,
        typer.Option(metavar="REASON", help="Do it now, and publish this in a special notice."),
    ] = None,
) -> None:
    """Ask for the policy to be turned off."""
    from services.actor import acting_as
    from services.approvals.policy import end_in_an_emergency, set_two_person_policy

    with market_in(data).write(acting_as(Scope.ADMIN)) as tx:
        if emergency is None:
            set_two_person_policy(tx, on=False)
        else:
            end_in_an_emergency(tx, emergency)
    say("The two-person policy is off.")
