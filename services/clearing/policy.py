"""The operator's choices about clearing."""

from dataclasses import asdict, dataclass

from domain.auction.solver import Solver, require_installed
from domain.participants import Scope
from services.market import Tx
from store.settings import get_setting, put_setting

_SETTING = "clearing.policy"


@dataclass(frozen=True, slots=True)
class ClearingPolicy:
    publish_automatically: bool = True
    solver: Solver = Solver.HIGHS


def clearing_policy(tx: Tx) -> ClearingPolicy:
    stored = asdict(ClearingPolicy()) | get_setting(tx.session, _SETTING, {})
    return ClearingPolicy(stored["publish_automatically"], Solver(stored["solver"]))


def set_clearing_policy(
    tx: Tx, *, publish_automatically: bool | None = None, solver: Solver | None = None
) -> None:
    """What is None stays as it is."""
    tx.require(Scope.OPERATOR)
    if solver is not None:
        require_installed(solver)
    given = {"publish_automatically": publish_automatically, "solver": solver}
    policy = asdict(clearing_policy(tx)) | {k: v for k, v in given.items() if v is not None}
    put_setting(tx.session, _SETTING, policy)
    tx.record("clearing.policy_set", "clearing", policy)
