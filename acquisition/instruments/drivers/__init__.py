"""The drivers that come with hxlab."""

from collections.abc import Mapping

from ..driver import Driver
from .dcon import Dcon
from .lines import Lines
from .mensor import Mensor
from .modbus import Modbus
from .scpi import Scpi
from .vaisala import Vaisala

BUILT_IN: Mapping[str, type[Driver]] = {
    "scpi": Scpi,
    "dcon": Dcon,
    "modbus": Modbus,
    "vaisala": Vaisala,
    "mensor": Mensor,
    "lines": Lines,
}
