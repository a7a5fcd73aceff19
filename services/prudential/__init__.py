"""The Clearing Manager's figures (Functional Specification RV-010), and checks against them."""

from services.prudential.checks import check_assignee
from services.records.prudential import standing

__all__ = ["check_assignee", "standing"]
