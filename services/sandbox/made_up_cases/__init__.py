"""Made-up solved market cases, in the real file format and priced by a dispatch LP."""

from services.sandbox.made_up_cases.month import MadeUpMonth

__all__ = ["MadeUpMonth"]
