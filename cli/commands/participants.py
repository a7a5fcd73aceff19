"""`ftr participant rename`."""

from typing import Annotated

import typer

from cli.market_options import DataOption, market_in
from cli.output import say

app = typer.Typer()
participant = typer.Typer(help="The companies that take part.", no_args_is_help=True)
app.add_typer(participant, name="participant")


@participant.command()
def rename(
    code: Annotated[str, typer.Argument(help="The company's code, which never changes.")],
    name: Annotated[str, typer.Argument(help="Its name from now on.")],
    data: DataOption = None,
) -> None:
    """Give a company a new name. A public notice says so."""
    from domain.participants import Scope
    from services.actor import acting_as
    from services.participants.naming import rename_participant
    from services.records.participants import get_participant

    with market_in(data).write(acting_as(Scope.OPERATOR)) as tx:
        rename_participant(tx, code.upper(), name)
        row = get_participant(tx, code.upper())
        done = f"{row.code} is now named {row.name}."
    say(done)
