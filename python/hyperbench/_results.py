"""What the functions return."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ._edges import Edges, call


@dataclass(frozen=True)
class Node:
    """`parent` is a position among the nodes. Only a plan has `filters`."""

    parent: int | None
    bag: list[Hashable]
    cover: dict[Hashable, Fraction]
    filters: list[Hashable] = field(default_factory=list)


@dataclass(frozen=True)
class Decomposition:
    nodes: list[Node]
    _edges: Edges | None = field(default=None, repr=False, compare=False)

    @staticmethod
    def _from_json(nodes: list[dict[str, Any]], edges: Edges) -> "Decomposition":
        def node(named: dict[str, Any]) -> Node:
            return Node(
                named["parent"],
                [edges.vertices.objects[name] for name in named["bag"]],
                {edges.edges.objects[name]: Fraction(w) for name, w in named["cover"].items()},
                [edges.edges.objects[name] for name in named.get("filters", [])],
            )

        return Decomposition([node(named) for named in nodes], edges)

    def _to_json(self, edges: Edges) -> dict[str, object]:
        nodes = [
            {
                "id": position,
                "parent": node.parent,
                "bag": [edges.vertices.of(vertex) for vertex in node.bag],
                "cover": {edges.edges.of(edge): str(w) for edge, w in node.cover.items()},
            }
            for position, node in enumerate(self.nodes)
        ]
        return {"decomposition": nodes}

    def _repr_svg_(self) -> str | None:
        if self._edges is None:
            return None
        svg: str | None = call("draw", edges=self._edges.listed, line=self._to_json(self._edges))
        return svg


@dataclass(frozen=True)
class Bounds:
    """`decomposition` shows the upper bound, and `proof` the lower one."""

    measure: str
    lower: Fraction
    upper: Fraction | None
    decomposition: Decomposition | None = field(repr=False)
    proof: dict[str, Any] | None = field(repr=False)

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    def _repr_svg_(self) -> str | None:
        return self.decomposition._repr_svg_() if self.decomposition else None


@dataclass(frozen=True)
class Plan:
    """`cost` is that of the dearest node, and `total` that of all."""

    cost: float
    total: float
    optimal: bool
    decomposition: Decomposition = field(repr=False)

    def _repr_svg_(self) -> str | None:
        return self.decomposition._repr_svg_()


@dataclass(frozen=True)
class Hypergraph:
    """A hypergraph and where it came from. `text` is its query, with the literals masked."""

    edges: dict[str, list[str]] = field(repr=False)
    name: str
    source: str
    line: int
    count: int
    notes: list[str]
    text: str | None = field(repr=False)

    def _repr_svg_(self) -> str | None:
        svg: str | None = call("draw", edges=Edges(self).listed, line=None)
        return svg


@dataclass(frozen=True)
class Problem:
    source: str
    line: int | None
    severity: str
    message: str


@dataclass(frozen=True)
class Extraction:
    hypergraphs: list[Hypergraph]
    problems: list[Problem]
