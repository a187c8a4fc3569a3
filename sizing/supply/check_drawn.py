"""Verifying the sizes that are already on a drawing."""

from collections.abc import Mapping

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import DrawnSize, Network
from tramo.sizing.kept_sizes import KeptSizes
from tramo.sizing.supply.basis import Basis
from tramo.sizing.supply.results import Supply
from tramo.sizing.supply.sizer import size_supply


def check_supply(network: Network, basis: Basis, drawn: Mapping[str, DrawnSize], findings: Findings) -> Supply:
    """Calculate with the drawn sizes, and say where they differ from the ones that Tramo would choose."""
    return size_supply(network, basis, findings, KeptSizes.drawn(drawn))
