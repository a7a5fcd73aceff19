"""Allocation Plan 4.5 and 4.6: the figures that follow which poles and major assets are out."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from domain.grid.model import Grid, GridPolicy
from domain.grid.outages import BIPOLE, POLES, BlockMatcher, block_key, poles_of
from domain.periods import Month


@dataclass(frozen=True, slots=True, kw_only=True)
class AssetRule:
    """The most that each figure may be in a period in which all the assets in `out` are out.

    An asset is POLE_2, POLE_3, a branch or an outage block. None leaves a figure as it is.
    """

    out: tuple[str, ...]
    scaling: float | None = None
    hvdc_scaling: float | None = None
    hvdc_north_mw: float | None = None
    hvdc_south_mw: float | None = None


def rules_met(
    network: Grid, rules: Sequence[AssetRule], removed: Collection[str], assets_out: Collection[str]
) -> list[AssetRule]:
    """An asset is out if any of its branches is `removed`, or if it is among `assets_out`."""
    if not rules:
        return []
    matcher = BlockMatcher(network)

    def is_out(asset: str) -> bool:
        if branches := matcher.branches(asset):
            return any(branch in removed for branch in branches)
        return bool(network.link and poles_of(asset)) or block_key(asset) in assets_out

    return [
        rule
        for rule in rules
        if all(map(is_out, rule.out))
        and (network.link is None or _pole_state(rule) in (None, *assets_out))
    ]


def lowered(policy: GridPolicy, rules: Sequence[AssetRule]) -> GridPolicy:
    """Each figure is the lowest that the policy or any of the rules gives."""
    scaling = min([policy.scaling, *(one.scaling for one in rules if one.scaling is not None)])
    link_scaling = policy.hvdc_scaling
    if (ruled := _least(*(one.hvdc_scaling for one in rules))) is not None:
        link_scaling = min(ruled, scaling if link_scaling is None else link_scaling)
    return replace(
        policy,
        scaling=scaling,
        hvdc_scaling=link_scaling,
        hvdc_north_mw=_least(policy.hvdc_north_mw, *(one.hvdc_north_mw for one in rules)),
        hvdc_south_mw=_least(policy.hvdc_south_mw, *(one.hvdc_south_mw for one in rules)),
    )


def poles_without_rule(met: Iterable[AssetRule], assets_out: Collection[str]) -> list[str]:
    """The poles that are out, alone or together, and for which no rule limits the link."""
    covered = {
        _pole_state(rule)
        for rule in met
        if (rule.hvdc_scaling, rule.hvdc_north_mw, rule.hvdc_south_mw) != (None, None, None)
    }
    if BIPOLE in assets_out:
        return [] if BIPOLE in covered else [BIPOLE]
    return [pole for pole in POLES if pole in assets_out and pole not in covered]


def pole_warning(state: str, period: Month) -> str:
    """For one of `poles_without_rule`."""
    what = "Both HVDC poles are" if state == BIPOLE else f"HVDC pole {state[-1]} is"
    assets = " and ".join(POLES) if state == BIPOLE else state
    return (
        f"{what} out in {period}, but no asset rule for {assets} in the grid policy lowers the "
        "link's limits."
    )


def _pole_state(rule: AssetRule) -> str | None:
    """A rule that names both poles needs them out together, not in turn."""
    poles = {pole for asset in rule.out for pole in poles_of(asset)}
    return BIPOLE if len(poles) > 1 else next(iter(poles), None)


def _least(*figures: float | None) -> float | None:
    return min((figure for figure in figures if figure is not None), default=None)
