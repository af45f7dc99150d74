"""Takes edges from Python's objects, and gives each edge and vertex a name of its own."""

import json
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from . import _native


def call(function: str, **arguments: object) -> Any:
    request = json.dumps({function: arguments}, allow_nan=False)
    return json.loads(_native.call(request))


class Names:
    """Keeps `1` and `"1"` apart, and finds each object again by its name."""

    def __init__(self, objects: Iterable[Hashable]) -> None:
        self.objects: dict[str, Hashable] = {}
        for item in dict.fromkeys(objects):
            name = str(item)
            while name in self.objects:
                name += "'"
            self.objects[name] = item
        self._names = {item: name for name, item in self.objects.items()}

    def of(self, item: Hashable) -> str:
        if item not in self._names:
            raise ValueError(f"the hypergraph has no {item!r}")
        return self._names[item]


def _pairs(source: Any) -> Iterable[tuple[Hashable, Iterable[Hashable]]]:
    pairs: Iterable[tuple[Hashable, Iterable[Hashable]]]
    if hasattr(source, "incidence_dict"):  # HyperNetX
        pairs = source.incidence_dict.items()
    elif hasattr(getattr(source, "edges", None), "members"):  # XGI
        pairs = source.edges.members(dtype=dict).items()
    elif hasattr(source, "is_multigraph"):  # NetworkX
        pairs = ((edge, edge[:2]) for edge in source.edges)
    else:
        edges = getattr(source, "edges", source)
        pairs = edges.items() if isinstance(edges, Mapping) else enumerate(edges)
    return pairs


class Edges:
    """A hypergraph as the native part takes it."""

    def __init__(self, source: object) -> None:
        members: dict[Hashable, list[Hashable]] = {}
        for edge, vertices in _pairs(source):
            if isinstance(vertices, str | bytes):
                raise TypeError(f"edge {edge!r} must be a collection of vertices, not a string")
            members[edge] = list(vertices)
        self.edges = Names(members)
        self.vertices = Names(vertex for vertices in members.values() for vertex in vertices)
        self.listed = [
            (self.edges.of(edge), [self.vertices.of(vertex) for vertex in vertices])
            for edge, vertices in members.items()
        ]
