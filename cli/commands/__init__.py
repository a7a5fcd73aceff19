"""One module a topic. Each has a Typer `app`, and imports what is heavy inside its commands."""
