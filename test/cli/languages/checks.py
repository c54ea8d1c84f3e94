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

try:
    spacefill("fit", problem, runs.assign(purity=np.inf))
except RuntimeError as error:
    print(error)
