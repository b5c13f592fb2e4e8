"""A user's keywords, sorted into those for reading and those for the method."""

from dataclasses import dataclass
from typing import Any

from broadstreet.cut import cut_outbreak
from broadstreet.data.cases import Cases, Reach
from broadstreet.data.network import LoadedNetwork
from broadstreet.methods import choose_method
from broadstreet.options.declare import WITH_PROBABILITIES, declared
from broadstreet.options.reading import Reading
from broadstreet.options.settings import Settings, check_plain
from broadstreet.pipeline.analysis import Job
from broadstreet.pipeline.knowledge import settings_for
from broadstreet.support.errors import InputError


@dataclass(frozen=True)
class Request:
    method: str
    knowledge: dict[str, Any]
    reading: Reading

    @classmethod
    def of(cls, method: str, **options: Any) -> "Request":
        choose_method(method, **options)
        given = {name: options.pop(name, None) for name in declared(Settings)}
        knowledge = {name: value for name, value in given.items() if value is not None}
        reading = Reading.of(**options)
        if reading.watched and "reported" in knowledge:
            raise InputError(
                "With --watched, the list itself says which infections would be seen. Leave out "
                "--reported, or --watched."
            )
        return cls(method, check_plain(knowledge), reading)

    @property
    def reach(self) -> Reach:
        if self.method not in WITH_PROBABILITIES:
            return Reach.CONNECTORS
        return Reach.LISTED if self.knowledge.get("reported") == 1 else Reach.AROUND

    def job(self, network: LoadedNetwork, cases: Cases) -> Job:
        settings = settings_for(cases, self.reading, self.knowledge)
        # A moment is recorded as it was given, since its number means nothing off the clock.
        options = self.reading.to_dict() | {
            name: str(value)
            for name, value in self.knowledge.items()
            if declared(Settings)[name].form == "moment"
        }
        cut = cut_outbreak(network, cases)
        return Job(cut, self.method, settings, cases.clock, network.account, cases.account, options)
