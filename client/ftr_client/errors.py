"""What can go wrong."""


class FtrError(Exception):
    """The base of this package's errors."""


class BadInput(FtrError):
    """A file, an argument or an address cannot be used, so nothing was judged."""


class Disproved(FtrError):
    """The market's evidence is false, or does not support what the market published."""
