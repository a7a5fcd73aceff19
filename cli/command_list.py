"""Every module of commands. Each imports its services inside a command, to keep --help quick."""

from cli.commands import (
    accounts,
    api,
    audit,
    backups,
    clear,
    demo,
    grid,
    hedge_values,
    must_run,
    participants,
    prices,
    register,
    rentals,
    serve,
    two_person,
    verify,
)

COMMANDS = (
    accounts.app,
    api.app,
    audit.app,
    backups.app,
    clear.app,
    demo.app,
    grid.app,
    hedge_values.app,
    must_run.app,
    participants.app,
    prices.app,
    register.app,
    rentals.app,
    serve.app,
    two_person.app,
    verify.app,
)
