"""Make instances: from a seed, or from your own places and solar data."""

from emucbench.scenarios.generator import generate
from emucbench.scenarios.network import Place, assemble
from emucbench.scenarios.parameters import Parameters
from emucbench.scenarios.pv import panel_yield_wh

__all__ = ["Parameters", "Place", "assemble", "generate", "panel_yield_wh"]
