"""Find where a contagion began on a network, from the times of only some of its cases.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from broadstreet.locate import locate
from broadstreet.support.errors import InputError

if TYPE_CHECKING:
    from broadstreet.batch.answers import Batch
    from broadstreet.batch.folder import read_batch
    from broadstreet.batch.run import run_batch
    from broadstreet.data.network import Network
    from broadstreet.pipeline.result import Result
    from broadstreet.pipeline.stored import read_result
    from broadstreet.readers import read_network
    from broadstreet.simulation.simulate import Simulation, simulate
    from broadstreet.studies.evaluate import Evaluation, evaluate
    from broadstreet.studies.paper import reproduce

__all__ = [
    "Batch",
    "Evaluation",
    "InputError",
    "Network",
    "Result",
    "Simulation",
    "evaluate",
    "locate",
    "read_batch",
    "read_network",
    "read_result",
    "reproduce",
    "run_batch",
    "simulate",
]

# Loaded on first use, so that `broadstreet --help` answers at once.
_HOMES = {
    "Network": "data.network",
    "Result": "pipeline.result",
    "Batch": "batch.answers",
    "Evaluation": "studies.evaluate",
    "Simulation": "simulation.simulate",
    "evaluate": "studies.evaluate",
    "read_batch": "batch.folder",
    "read_network": "readers",
    "read_result": "pipeline.stored",
    "reproduce": "studies.paper",
    "run_batch": "batch.run",
    "simulate": "simulation.simulate",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
