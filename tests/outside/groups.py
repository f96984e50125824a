"""Groups and quantiles against pandas, from the objects' own rows; and the same results in Parquet and Arrow."""

import numpy
import pandas
import pyarrow.feather
import pyarrow.parquet
from running import run, simc

MODEL = """
    enum Sex { F, M } float lift; watched float spread, upper;
    type P {
        watched Sex sex = bernoulli(0.4) ? M : F; watched int age = -15 ... 60; watched bool rare; watched float x; watched int n;
        void iterate(int t) { age++; rare = bernoulli(0.004); x = lognormal(lift, 1.0); n = poisson(3.0); }
    }
    void after_iteration(int t) { spread = sd(P.x where P.n > 1); upper = quantile(P.x where P.n > 1, 0.9); }
    create 3000 of P();
"""
STUDY, SHARES = "2 --sweep lift=0,1 --replications 5", [0.025, 0.5, 0.975]
SPLIT = f"{STUDY} --by sex,age:10,rare --quantiles {','.join(map(str, SHARES))}"
RUN, GROUP = ["lift", "replicate", "iteration"], ["sex", "age", "rare"]


def assert_same(got, expected):
    """In order, too."""
    got = got[got.type == "P"].astype({"age": int, "rare": bool}).set_index(expected.index.names)
    assert list(got.index) == list(expected.index)
    for column in expected:
        numpy.testing.assert_allclose(got[column], expected[column], rtol=1e-9, err_msg=column)


def quantiles(values):
    return {f"q{share}": values.quantile(share) for share in SHARES}


rows = run(MODEL, STUDY)
people = rows[rows.type == "P"].astype({"age": int, "rare": bool}).assign(age=lambda it: it.age // 10 * 10)
values = people.rename(columns={"n": "y"}).melt(RUN + GROUP, ["x", "y"]).groupby([*RUN, *GROUP, "variable"]).value
summary = values.agg(["count", "sum", "mean", "min", "max"]).assign(sd=values.std().fillna(0), **quantiles(values))
assert_same(run(MODEL, SPLIT).replace({"variable": {"n": "y"}}), summary)

means = summary["mean"].groupby(["lift", "iteration", *GROUP, "variable"])
assert 1 == means.count().min() < means.count().max() == 5
across = pandas.DataFrame({"replications": means.count(), "mean": means.mean(), "se": means.sem(), **quantiles(means)})
assert_same(run(MODEL, f"{SPLIT} --across").replace({"variable": {"n": "y"}}), across)

chosen, globals_ = people[people.n > 1].groupby(RUN).x, rows[rows.type == "Scenario"]
numpy.testing.assert_allclose(globals_.spread, chosen.std(), rtol=1e-12)
numpy.testing.assert_allclose(globals_.upper, chosen.quantile(0.9), rtol=1e-12)

for options in [SPLIT, f"{SPLIT} --across", STUDY]:
    text = run(MODEL, options)
    simc(f"run m.scenario {options} -o r.parquet")
    simc(f"run m.scenario {options} --format arrow -o r.arrow")
    table = pyarrow.parquet.read_table("r.parquet")
    assert [str(table.schema.field(name).type) for name in GROUP] == ["string", "int64", "bool"]
    assert repr(table.to_pydict()) == repr(pyarrow.feather.read_table("r.arrow").to_pydict())
    for name in text:
        assert table[name].to_pandas().dropna().tolist() == text[name].dropna().tolist(), name
