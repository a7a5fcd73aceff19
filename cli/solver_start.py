"""Starting the optimiser in a command that lasts only seconds."""

import sys
from importlib import import_module
from types import ModuleType

# Pyomo imports these in case its other tools want them, which takes a third of our start-up.
_UNUSED = ("scipy.stats", "scipy.integrate")


def import_optimiser() -> None:
    """Call it before any thread starts. The modules left out are still imported if asked for."""
    absent = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in absent})
    try:
        import_module("domain.auction.clearing")
    finally:
        for name in absent:
            del sys.modules[name]
