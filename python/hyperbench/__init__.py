"""Hypergraphs and hypertree widths of SQL logs, XCSP3 instances and other conjunctive queries.

Wherever a function takes `edges`, that is a mapping from names to vertices, a list of edges, a
`Hypergraph`, or an object of XGI, HyperNetX or NetworkX.
"""

import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from ._edges import Edges as _Edges
from ._edges import call as _call
from ._results import Bounds, Decomposition, Extraction, Hypergraph, Node, Plan, Problem

__all__ = [
    "Bounds",
    "Decomposition",
    "Extraction",
    "Hypergraph",
    "Node",
    "Plan",
    "Problem",
    "check",
    "extract",
    "plan",
    "properties",
    "table",
    "widths",
]

_Path = str | os.PathLike[str]


def widths(
    edges: object,
    *,
    measures: str | Iterable[str] = ("hw", "ghw", "fhw"),
    timeout: float = 10,
    threads: int = 1,
) -> dict[str, Bounds]:
    """The bounds by measure, after at most `timeout` seconds for each."""
    graph = _Edges(edges)
    names = [measures] if isinstance(measures, str) else list(measures)
    lines = _call("widths", edges=graph.listed, measures=names, timeout=timeout, threads=threads)

    def bounds(line: dict[str, Any]) -> Bounds:
        upper, nodes = line["upper_fraction"], line["decomposition"]
        return Bounds(
            line["measure"],
            Fraction(line["lower_fraction"]),
            None if upper is None else Fraction(upper),
            None if nodes is None else Decomposition._from_json(nodes, graph),
            line["proof"],
        )

    return {line["measure"]: bounds(line) for line in lines}


def properties(edges: object) -> dict[str, int | None]:
    """The sizes, degree, intersection sizes and VC dimension. One that is too hard is `None`."""
    found: dict[str, int | None] = _call("properties", edges=_Edges(edges).listed)
    return found


def plan(
    edges: object,
    *,
    sizes: Mapping[Hashable, float] | None = None,
    connected: bool = False,
    fractional: bool = False,
    count: int = 1,
    timeout: float = 10,
) -> list[Plan]:
    """The `count` plans that are cheapest to evaluate. `sizes` has the rows of each edge."""
    graph = _Edges(edges)
    rows = None
    if sizes is not None:
        named = graph.edges.objects.items()
        rows = {name: float(sizes[edge]) for name, edge in named if edge in sizes}
    options = {"connected": connected, "fractional": fractional, "count": count, "timeout": timeout}
    return [
        Plan(
            line["cost"],
            line["total"],
            line["optimal"],
            Decomposition._from_json(line["decomposition"], graph),
        )
        for line in _call("plan", edges=graph.listed, sizes=rows, **options)
    ]


def check(
    edges: object,
    witness: Decomposition | Mapping[str, Any],
    measure: str,
    *,
    timeout: float | None = None,
) -> Fraction:
    """The upper bound that a decomposition shows, or the lower bound that a proof shows.

    Raises `ValueError` with the condition that fails, and `TimeoutError` for a proof not checked.
    """
    graph = _Edges(edges)
    line = witness._to_json(graph) if isinstance(witness, Decomposition) else {"proof": witness}
    return Fraction(_call("check", edges=graph.listed, line=line, measure=measure, timeout=timeout))


def extract(
    *paths: _Path,
    text: str | None = None,
    schema: _Path | None = None,
    dialect: str | None = None,
    keep_literals: bool = False,
) -> Extraction:
    """Reads files, folders and archives of any kind, or a `text`. It warns if it met problems."""
    if bool(paths) == (text is not None):
        raise TypeError("give either paths or text=")
    found = _call(
        "extract",
        paths=[os.fspath(path) for path in paths],
        text=text,
        schemas=[] if schema is None else [os.fspath(schema)],
        dialect=dialect,
        keep_literals=keep_literals,
    )
    problems = [Problem(**problem) for problem in found["problems"]]
    if problems:
        warnings.warn(f"see .problems, the first of which is {problems[0]}", stacklevel=2)
    for each in found["hypergraphs"]:
        each["edges"] = {edge["name"]: edge["vertices"] for edge in each["edges"]}
    return Extraction([Hypergraph(**each) for each in found["hypergraphs"]], problems)


def table(dataset: _Path, name: str = "hypergraphs") -> dict[str, list[Any]]:
    """The columns of hypergraphs, occurrences, statements or problems, for `pandas.DataFrame`."""
    columns: dict[str, list[Any]] = _call("table", folder=os.fspath(dataset), name=name)
    return columns
