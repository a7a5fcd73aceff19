"""Topics declare their jobs and timetable steps where they live. This finds them all."""

import importlib
import pkgutil
from functools import cache

import services


@cache
def load_services() -> None:
    for module in pkgutil.walk_packages(services.__path__, "services."):
        if not module.name.startswith("services.sandbox."):
            importlib.import_module(module.name)
