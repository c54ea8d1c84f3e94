// The function of docs/saved-models.md, against `predict`.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { predict, sample } from "../../src/index.js";
import { has } from "../support/system.js";

const python = ["/usr/bin/python3", "python3"].find((one) => spawnSync(one, ["-c", "import numpy"]).status === 0);
const [, code] = /```python\n(.*?)```/s.exec(readFileSync("docs/saved-models.md", "utf8"));
const script = `${code}
import json, sys
model, rows = json.load(sys.stdin)
json.dump({name: np.array(predict(model, name, rows)).tolist() for name in model["outputs"]}, sys.stdout)`;

const withNumpy = test.runIf(has("NumPy", python !== undefined));

withNumpy.each(["model-v1", "model-v1-warped"])("NumPy alone predicts as the library does, by %s", async (file) => {
  const model = JSON.parse(readFileSync(`test/fixtures/${file}.json`, "utf8"));
  const { rows } = await predict(model, (await sample(model.problem, { n: 40 })).rows);
  const theirs = JSON.parse(
    execFileSync(python, ["-c", script], { input: JSON.stringify([model, rows]), encoding: "utf8" }),
  );
  expect(Object.keys(theirs)).toEqual(["yield", "impurity", "viscosity"]);
  for (const [name, [means, deviations]] of Object.entries(theirs)) {
    for (const [i, { [name]: mean, [`${name}_sd`]: deviation }] of rows.entries()) {
      expect(Math.abs(means[i] - mean) / deviation).toBeLessThan(0.05);
      expect(Math.abs(deviations[i] / deviation - 1)).toBeLessThan(0.1);
    }
  }
});
