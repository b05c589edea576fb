"""An `[instruments.NAME]` section of a rig file, checked by the driver that it names."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from ...config.settings import SettingError
from ...errors import suggest
from .driver import Driver
from .drivers import BUILT_IN

ENTRY_POINT_GROUP = "hxlab.drivers"


def find_driver(name: str) -> type[Driver]:
    """Return a built-in driver, or one that another package offers through an entry point."""
    if name in BUILT_IN:
        return BUILT_IN[name]
    from importlib.metadata import entry_points

    added = entry_points(group=ENTRY_POINT_GROUP)
    if name not in added.names:
        advice = suggest(name, [*BUILT_IN, *sorted(added.names)])
        raise SettingError(f'there is no driver "{name}". {advice}', "driver")
    culprit = f'the driver "{name}" ({added[name].value})'
    try:
        driver = added[name].load()
    except Exception as error:
        message = f"{culprit} cannot be loaded: {error}. Reinstall it."
        raise SettingError(message, "driver") from None
    if not (isinstance(driver, type) and issubclass(driver, Driver)):
        raise SettingError(f"{culprit} is not a Driver. Derive it from that class.", "driver")
    return driver


def _as_driver(section: Any) -> Any:
    if not isinstance(section, Mapping):
        return section
    if "driver" not in section:
        raise SettingError(f'"driver" is missing. {suggest("", BUILT_IN)}')
    return find_driver(str(section["driver"])).model_validate(section)


InstrumentSettings = Annotated[Driver, BeforeValidator(_as_driver)]
