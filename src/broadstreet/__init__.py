"""Find where a contagion began on a network, from the times of only some of its cases.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from broadstreet.core.errors import InputError
from broadstreet.locate import locate

if TYPE_CHECKING:
    from broadstreet.core.network import Network
    from broadstreet.core.result import Result
    from broadstreet.readers import read_network

__all__ = ["InputError", "Network", "Result", "locate", "read_network"]

# Loaded on first use, so that `broadstreet --help` answers at once.
_HOMES = {
    "Network": "core.network",
    "Result": "core.result",
    "read_network": "readers",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
