"""The Python package, as it is installed from its wheel."""

import concurrent.futures
import gc
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
import simc

SOURCE = """enum Sex { F, M } float p = 0.5; int spin, divisor = 1; Sex first; float lift[Sex][2];
const float risk[Sex] from "risk.csv";
watched float total;
type Person {
    watched Sex sex = id() == 0 ? first : M; watched int age; watched bool ill; watched float x;
    void Person(int years) { age = years; }
    void iterate(int t) {
        while (spin > 0) x += 1.0;
        ill = bernoulli(p * risk[sex]); x += normal(lift[sex][1], 1.0);
        if (id() == 2 && t == 2) age /= divisor;
    }
}
void after_iteration(int t) { total += 1.0; }
create Person from "people.csv";
"""


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.scenario").write_text(SOURCE)
    Path("risk.csv").write_text("sex,risk\nF,0.5\nM,1\n")
    Path("people.csv").write_text("years,count\n30,20\n55,20000\n")
    Path("few.csv").write_text("years\n1\n2\n")
    Path("points.csv").write_text("label,p\n=low,0.1\nhigh,0.9\n")
    Path("sheet.csv").write_text("name,value\np,0.25\n")
    return simc.Model("m.scenario")


def workers():
    return subprocess.run(["pgrep", "-P", str(os.getpid()), "simc"], capture_output=True, check=False).stdout.split()


def same(one, other):
    return one.schema == other.schema and repr(one.to_pydict()) == repr(other.to_pydict())


@pytest.mark.parametrize(
    "line, options",
    [
        ("--seed 7 --replicate 2", {"seed": numpy.uint64(7), "replicate": 2}),
        ("--sweep p=0,1 --replications 2", {"sweep": {"p": range(2)}, "replications": 2}),
        ("--summary --every 2 --initial", {"summary": True, "every": 2, "initial": True}),
        ("--final --set p=0.1 --set first=M", {"final": True, "set": {"p": numpy.float64(0.1), "first": "M"}}),
        ("--summary --set lift[M][1]=4", {"summary": True, "set": {"lift": numpy.array([[0, 0], [0, 4]])}}),
        ("--by sex,age:10 --quantiles 0.1,0.5", {"by": ["sex", "age:10"], "quantiles": numpy.array([0.1, 0.5])}),
        ("--sweep p=0,0.5,1 --across --replications 3", {"sweep": {"p": "0:1:0.5"}, "across": True, "replications": 3}),
        ("--sweep p=0,0.5 --summary --threads 1", {"sweep": {"p": numpy.arange(2) / 2}, "summary": True, "threads": 1}),
        (
            "--points points.csv --table people.csv=few.csv",
            {"points": "points.csv", "tables": {"people.csv": "few.csv"}},
        ),
        ("--parameters sheet.csv --by ill", {"parameters": Path("sheet.csv"), "by": "ill"}),
    ],
)
def test_results_are_those_of_the_command(model, line, options):
    subprocess.run(
        [sys.executable, "-m", "simc", "run", "m.scenario", "3", "-o", "r.parquet", *line.split()], check=True
    )
    table, expected = model.run(3, **options), pyarrow.parquet.read_table("r.parquet")
    table.validate(full=True)
    assert table.num_rows > 0 and same(table, expected)


@pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame, pyarrow.table, dict])
def test_tables_may_be_frames(model, frame):
    given = {
        "points": frame({"label": ["=low", "high"], "p": [0.1, 0.9]}),
        "tables": {"people.csv": frame({"years": [1, 2]})},
    }
    assert same(model.run(**given), model.run(points="points.csv", tables={"people.csv": "few.csv"}))
    assert model.run(tables={"people.csv": frame({"years": [7]})})["age"].to_pylist() == [7, None]


def test_an_index_of_pandas_labels_the_rows_unless_it_numbers_them(model):
    risks = pandas.DataFrame({"risk": [0.0, 1.0]}, index=["M", "F"])
    points = pandas.DataFrame({"p": [0.5, 1.0]}).query("p > 0.5")
    assert (
        model.run(summary=True, tables={"risk.csv": risks}, points=points)
        .to_pandas()
        .query("variable == 'ill'")["sum"]
        .item()
        == 1
    )


def test_parameters_are_described(model):
    assert model.parameters["p"] == simc.Parameter("float", "0.5", None, [])
    assert (model.parameters["first"].values, model.parameters["lift"].dimensions) == (["F", "M"], [["F", "M"], 2])
    assert model.tables == ["risk.csv", "people.csv"]


def test_a_file_and_shards_can_be_written(model):
    for index in range(2):
        model.run(summary=True, replications=2, shard=f"{index}/2", output="part-{shard}")
    model.run(summary=True, replications=2, output="whole.csv")
    assert subprocess.check_output(["simc", "merge", "part-0", "part-1"]) == Path("whole.csv").read_bytes()


def test_a_compile_error_holds_its_diagnostics():
    with pytest.raises(simc.CompileError, match="did you mean `trips`") as caught:
        simc.Model(source="int trips;\nvoid after_iteration(int t) { trip++; int x = true; }")
    first, _ = pickle.loads(pickle.dumps(caught.value)).diagnostics
    assert (first.severity, first.line, first.column, first.message) == ("error", 2, 31, "unknown variable `trip`")
    with pytest.raises(FileNotFoundError):
        simc.Model("absent.scenario")


def test_a_fault_holds_its_place_and_the_model_goes_on(model):
    with pytest.raises(simc.Fault, match="in Person 2, iteration 2") as caught:
        model.run(5, set={"divisor": 0})
    fault = pickle.loads(pickle.dumps(caught.value))
    assert (fault.place[:2], fault.type, fault.id, fault.iteration) == (("m.scenario", 10), "Person", 2, 2)
    assert model.run(summary=True).num_rows == 6


@pytest.mark.parametrize(
    "options, words",
    [
        ({"set": {"q": 1}}, "no parameter `q`"),
        ({"set": {"spin": 0.5}}, "takes an int"),
        ({"set": {"lift": [1, 2, 3]}}, "2 elements"),
        ({"set": [1]}, "dictionary"),
        ({"sweep": {"p": []}}, "p"),
        ({"iterations": -1}, "-1"),
        ({"final": True, "every": 2}, "--every"),
        ({"across": True}, "--replications"),
        ({"shard": "0/2"}, "output"),
        ({"output": "m.scenario"}, "overwrite"),
        ({"points": 3}, "neither a path nor a table"),
        ({"tables": {"folk.csv": "few.csv"}}, "people.csv"),
        ({"tables": {"people.csv": {"years": [1, None]}}}, "row 2"),
    ],
)
def test_a_bad_option_is_a_value_error(model, options, words):
    with pytest.raises(ValueError, match=words):
        model.run(**options)


def test_too_much_memory_is_a_memory_error():
    with pytest.raises(MemoryError):
        simc.Model(source="int n = 500_000_000_000, a[n]; void after_iteration(int t) { a[t] = 1; }").run()


def test_warnings_go_through_warnings_and_print_to_standard_error(capfd):
    with pytest.warns(simc.ModelWarning, match="converted") as said:
        model = simc.Model(source='float x = 1; int unread; void after_iteration(int t) { print("x", x); }')
    with pytest.warns(simc.ModelWarning, match="unread"):
        model.run(set={"unread": 1})
    assert said[0].filename == __file__ and capfd.readouterr() == ("", "Scenario 0, iteration 1: x 1.0\n")


def test_ctrl_c_ends_a_run_that_never_would(model):
    expected = model.run(summary=True)
    for name in os.listdir():
        os.remove(name)
    # A background job starts with it ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        model.run(set={"spin": 1})
    assert same(model.run(summary=True), expected)


def test_runs_on_threads_overlap_and_a_killed_one_is_an_error(model):
    gc.collect()
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        endless = pool.submit(model.run, set={"spin": 1})
        tables = list(pool.map(lambda seed: model.run(seed=seed, summary=True), range(12)))
        assert not endless.done()
        for worker in workers():
            os.kill(int(worker), signal.SIGKILL)
        assert isinstance(endless.exception(), simc.Error)
    time.sleep(0.2)
    assert all(same(table, model.run(seed=seed, summary=True)) for seed, table in enumerate(tables))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing(model, method):
    expected = model.run(2, summary=True)
    Path("risk.csv").unlink()
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        assert all(same(job.result(), expected) for job in [pool.submit(model.run, 2, summary=True) for _ in range(6)])
        assert pool.submit(model.run, 2, set={"divisor": 0}).exception().iteration == 2
    assert same(model.run(2, summary=True), expected)


def test_no_worker_outlives_its_model_or_python():
    gc.collect()
    before, source = workers(), "void after_iteration(int t) { while (true) {} }"
    simc.Model(source=source)
    assert workers() == before
    script = f"import signal, simc; model = simc.Model(source={source!r}); signal.alarm(1); model.run()"
    # The worker inherits nothing but the environment.
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"ORPHAN": str(os.getpid())}, check=False)
    time.sleep(1)
    assert subprocess.run(f"grep -qsz ^ORPHAN={os.getpid()}$ /proc/[0-9]*/environ", shell=True, check=False).returncode


def test_the_notebook_recovers_the_values_that_made_its_series():
    import nbclient
    import nbformat

    path = Path(os.environ["PROJECT"]) / "examples/calibration.ipynb"
    notebook = nbformat.read(path, as_version=4)
    checks = """
        assert all(abs(study.best_params[name] / value - 1) < 0.1 for name, value in truth.items()), study.best_params
        assert indices["ST"][0] > 0.2 and indices["ST"][1] > 0.1 and indices["ST"][2] < 0.05, indices
    """
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
