# Follows the snippets of docs/python-and-r.md, and uses their names.
import numpy as np

assert list(design.columns) == ["heat", "minutes", "solvent"] and len(design) == 12
assert design["minutes"].dtype == float and (design["heat"] * design["minutes"] <= 3000).all()
assert len(runs.drop_duplicates(["heat", "minutes", "solvent"])) == 18
assert runs["purity"].isna().any() and runs["purity"].max() > 88
assert expected[design.columns].equals(design) and (expected["purity_sd"] > 0).all()

odd = {
    "variables": {
        "é °C": np.array([0, 1 / 3]),
        "plies": {"min": np.int64(1), "max": 3, "integer": True},
        "lot": {"levels": ["NA", "001", "水😀"]},
        "never": {"min": 0, "max": 1, "when": "plies > 3"},
    }
}
rows = spacefill("sample", odd, "-n", 30)
assert list(rows.columns) == list(odd["variables"]) and set(rows["lot"]) == {"NA", "001", "水😀"}
assert [str(kind) for kind in rows.dtypes] == ["float64", "int64", "object", "float64"] and rows["never"].isna().all()

own = rows.assign(id=np.arange(30) + 2**60, ok=True, note=pd.array([None] * 29 + ["x"], dtype="string"))
with warnings.catch_warnings(record=True) as heard:
    warnings.simplefilter("always")
    same = spacefill("select", own, "-n", 30, "--columns", ["é °C", "plies"], "--seed", 1, "--seed", 2)
assert same.iloc[:, [0, 1, 2, 4, 5]].equals(own.iloc[:, [0, 1, 2, 4, 5]]) and same["note"].count() == 1
assert any("--seed is given more than once" in str(one.message) for one in heard)

stock = design.assign(
    made=pd.date_range("2024-03-30", periods=12, tz="Europe/Berlin"),
    aged=pd.to_timedelta([90, None] * 6, unit="m"),
    life=[np.inf, -np.inf, np.nan, 1.5] * 3,
    grade=pd.Categorical(["b", "a"] * 6, categories=["b", "a"], ordered=True),
    **{" two  spaces": 1},
).set_axis(pd.MultiIndex.from_product([["x", "y", "z"], range(4)], names=["lot", "jar"]))
chosen = spacefill("select", stock, "-n", 5, "--columns", ["heat", "minutes"])
pd.testing.assert_frame_equal(chosen, stock.loc[chosen.index])
for words in [("design", problem, "-n", 5, "--candidates", stock[:6], "--candidates", stock[6:]), ("fit", problem, runs, "--predict", stock)]:
    back = spacefill(*words)
    pd.testing.assert_frame_equal(back[list(stock)], stock.loc[back.index])
nearest = spacefill("lookup", stock, "--target", "heat=80")
assert nearest.index[0] == stock["heat"].idxmax() and nearest["made"].dtype == stock["made"].dtype

spectra = pd.DataFrame(np.random.default_rng(1).random((6, 4)), columns=[906, 904, 902, 900], index=list("abcdef"))
chosen = spacefill("select", spectra, "-n", 3)
pd.testing.assert_frame_equal(chosen, spectra.loc[chosen.index])

assert abs(choice["heat"][0] - 55) < 5 and choice["solvent"][0] == "ethanol" and choice.attrs["isReliable"]

def refusal(*words):
    try: spacefill(*words)
    except (RuntimeError, ValueError) as error: return str(error)

assert "named heat" in refusal("select", pd.concat([design, design["heat"]], axis=1), "-n", 2)
for odd in ["made", "aged", "life"]:
    assert '("minutes")' in refusal("measure", problem, design.assign(minutes=stock[odd].array))

try:
    spacefill("fit", problem, runs.assign(purity=np.inf))
except RuntimeError as error:
    print(error)
