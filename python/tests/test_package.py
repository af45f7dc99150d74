import _thread
import shutil
import signal
import subprocess
import sys
import threading
import xml.etree.ElementTree as xml
from fractions import Fraction
from pathlib import Path

import hyperbench
import hypernetx
import networkx
import pandas
import pytest
import xgi

TRIANGLE = {"r": ["a", "b"], "s": ["b", "c"], "t": ["c", "a"]}
SQL = "SELECT * FROM r, s, t WHERE r.b = s.b AND s.c = t.c AND t.a = r.a AND t.d = 'secret'"


@pytest.mark.parametrize(
    "edges",
    [
        TRIANGLE,
        [(1, "1"), ("1", (2, 3)), ((2, 3), 1)],
        xgi.Hypergraph(TRIANGLE),
        hypernetx.Hypergraph(TRIANGLE),
        networkx.cycle_graph(3),
        networkx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 0)]),
    ],
)
def test_each_kind_of_triangle_has_its_widths_with_witnesses(edges):
    found = hyperbench.widths(edges)
    assert {name: bounds.upper for name, bounds in found.items()} == {
        "hw": 2,
        "ghw": 2,
        "fhw": Fraction(3, 2),
    }
    for name, bounds in found.items():
        assert bounds.exact
        assert hyperbench.check(edges, bounds.decomposition, name) == bounds.upper
        assert hyperbench.check(edges, bounds.proof, name) == bounds.lower


def test_results_hold_the_callers_own_objects():
    [node] = hyperbench.widths({7: [1, "1", (2, 3)]}, measures="hw")["hw"].decomposition.nodes
    assert (set(node.bag), node.cover) == ({1, "1", (2, 3)}, {7: 1})


def test_false_witnesses_and_wrong_arguments_raise():
    tree = hyperbench.Decomposition([hyperbench.Node(None, ["a", "b"], {"r": Fraction(1)})])
    with pytest.raises(ValueError, match="no bag"):
        hyperbench.check(TRIANGLE, tree, "ghw")
    proof = hyperbench.widths(TRIANGLE)["hw"].proof
    with pytest.raises(ValueError, match="the proof fails"):
        hyperbench.check({"r": ["a", "b"], "s": ["b", "c"]}, proof, "hw")
    with pytest.raises(ValueError, match="hw, ghw or fhw"):
        hyperbench.widths(TRIANGLE, measures="tw")
    with pytest.raises(TypeError, match="not a string"):
        hyperbench.widths(["ab", "bc"])
    with pytest.raises(OSError, match="nowhere.sql"):
        hyperbench.extract("nowhere.sql")


def test_a_query_is_read_planned_and_drawn():
    with pytest.warns(match="problems"):
        found = hyperbench.extract(text=f"{SQL};\nSELECT FROM FROM;")
    [query], [problem] = found.hypergraphs, found.problems
    assert problem.line == 2 and "secret" not in query.text
    assert hyperbench.properties(query)["degree"] == 2
    [plan] = hyperbench.plan(query, sizes={"r": 10, "s": 20, "t": 1000}, connected=True)
    assert (plan.cost, plan.decomposition.nodes[0].filters) == (200, ["t"])
    for thing in (query, plan, hyperbench.widths(query)["fhw"]):
        assert xml.fromstring(thing._repr_svg_()).tag.endswith("svg")


def test_another_thread_runs_during_a_search_and_can_interrupt_it():
    grid = networkx.grid_2d_graph(40, 40)
    # A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        hyperbench.widths(grid, timeout=1e6)


def test_the_command_writes_a_dataset_that_pandas_reads(tmp_path):
    command = shutil.which("hyperbench", path=Path(sys.executable).parent)
    (tmp_path / "=q.sql").write_text(SQL)
    subprocess.run([command, "ingest", "=q.sql", "--out", "d"], cwd=tmp_path, check=True)
    frame = pandas.DataFrame(hyperbench.table(tmp_path / "d"))
    assert frame[["name", "fhw_upper"]].values.tolist() == [["=q", 1.5]]
    assert hyperbench.table(tmp_path / "d", "statements")["tables"] == ["r, s, t"]
    assert subprocess.run([command, "verify", "nowhere"], cwd=tmp_path).returncode == 1
