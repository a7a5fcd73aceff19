"""`python -m cli` is `ftr`."""

from cli.main import main

main()
