"""What every graph format comes to."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from broadstreet.readers import limits
from broadstreet.support.errors import InputError

_NO_FIELDS: Mapping[str, object] = {}


@dataclass
class GraphDocument:
    """Nodes under the file's own keys, and edges between those keys."""

    origin: str
    directed: bool = False  # for an edge that does not say
    named_by: str = "id"  # the attribute that the format means as a node's name
    nodes: dict[str, dict[str, object]] = field(default_factory=dict)
    edges: list[tuple[str, str, bool | None]] = field(default_factory=list)
    edge_fields: list[Mapping[str, object]] = field(default_factory=list)  # one for each edge
    warnings: tuple[str, ...] = ()

    def add_node(self, key: object, attributes: dict[str, object]) -> None:
        if key is None:
            raise InputError(f"{self.origin}: node {len(self.nodes) + 1} has no id. Give it one.")
        self.nodes.setdefault(str(key), {}).update(attributes)

    def add_edge(
        self,
        tail: object,
        head: object,
        directed: bool | None = None,
        fields: Mapping[str, object] = _NO_FIELDS,
    ) -> None:
        if tail is None or head is None:
            raise InputError(
                f"{self.origin}: edge {len(self.edges) + 1} lacks its source or its target. Add "
                "it, or remove the edge."
            )
        self.edges.append((str(tail), str(head), directed))
        self.edge_fields.append(fields)

    def number_nodes(self, count: int) -> None:
        """Declare the nodes 1 to `count`."""
        if count > limits.DECLARED_NODES:
            raise InputError(
                f"{self.origin} declares {count:,} nodes, and the limit for this format is "
                f"{limits.DECLARED_NODES:,}. Give the edges as a CSV or Parquet file."
            )
        self.nodes = {str(number): {} for number in range(1, count + 1)}
