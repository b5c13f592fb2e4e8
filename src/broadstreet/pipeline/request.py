"""A user's keywords, sorted into those for reading and those for the method."""

from dataclasses import dataclass, fields
from typing import Any

from broadstreet.cut import cut_outbreak
from broadstreet.data.cases import Cases
from broadstreet.data.estimate import Settings
from broadstreet.data.network import LoadedNetwork
from broadstreet.methods import choose_method
from broadstreet.options.reading import Reading
from broadstreet.pipeline.analysis import Job
from broadstreet.pipeline.knowledge import settings_for


@dataclass(frozen=True)
class Request:
    method: str
    knowledge: dict[str, Any]
    reading: Reading

    @classmethod
    def of(cls, method: str, **options: Any) -> "Request":
        knowledge = {each.name: options.pop(each.name, None) for each in fields(Settings)}
        choose_method(method, prior_column=options.get("prior_column"), **knowledge)
        return cls(method, knowledge, Reading.of(**options))

    def job(self, network: LoadedNetwork, cases: Cases) -> Job:
        settings = settings_for(cases, self.reading, self.knowledge)
        options = self.reading.to_dict()
        if settings.observed_until is not None:
            options["observed_until"] = str(self.knowledge["observed_until"])
        cut = cut_outbreak(network, cases)
        return Job(cut, self.method, settings, cases.clock, network.account, cases.account, options)
