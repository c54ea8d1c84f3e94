import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { design, explore, run } from "../../src/index.js";
import { design as nodeDesign } from "../../src/node/index.js";
import { column, spacefill } from "../support/helpers.js";
import { designOf, PROBLEM, studyFolder } from "../support/studies.js";
import { isPosix } from "../support/system.js";
import { inputsOf, rescuedIn, startedIn } from "./rescue.support.js";

describe.runIf(isPosix)("a command with no journal", () => {
  const simulator = ["--simulator", "sh sim.sh"];

  test("leaves no file if its rows have every run", () => {
    const folder = studyFolder({ "d.csv": designOf([0, 0.5]) });
    expect(spacefill(["run", "p.yaml", "d.csv", ...simulator], folder).status).toBe(0);
    expect(spacefill(["run", "p.yaml", "d.csv", "--simulator", "false"], folder).status).toBe(2);
    expect(readdirSync(folder).sort()).toEqual(["d.csv", "p.yaml", "sim.sh", "started.log"]);
  });

  test.each([
    ["u >= 5", 3],
    ["u >= 0.9", 0],
  ])("keeps the runs that break %s, and goes on from them", (rule, status) => {
    const folder = studyFolder({ "p.yaml": `${PROBLEM}constraints: [${rule}]` });
    const args = ["explore", "p.yaml", "--aim", "maximize:u", "-n", "8", ...simulator];
    const first = spacefill(args, folder);
    const { file, records } = rescuedIn(first.stderr, folder);
    expect([first.status, records.length, inputsOf(records)]).toEqual([status, 8, startedIn(folder)]);
    const again = spacefill([...args, "--journal", file], folder);
    expect([again.status, again.stdout, startedIn(folder).length]).toEqual([status, first.stdout, 8]);
  });
});

describe("a function as the simulator", () => {
  const problem = { variables: { x: [0, 1], z: [0, 1] }, outputs: ["y"] };
  const logging = (made) => (row) => {
    made.push(row.x);
    return { y: row.x + row.z };
  };
  const xsOf = (records) => records.map(({ inputs }) => inputs.x);

  test.each([
    ["explore", explore, { aim: "maximize:y", n: 6 }],
    ["design", design, { n: 3, maxEvaluations: 9, effort: "none" }],
  ])("%s gives every run: with its error, or as a row, or as left out", async (_, study, options) => {
    const made = [];
    const error = await study({ ...problem, constraints: ["y >= 5"] }, { ...options, simulator: logging(made) }).catch(
      (it) => it,
    );
    expect([error.code, xsOf(error.runs)]).toEqual(["not-found", made.splice(0)]);
    const { rows, summary } = await study(
      { ...problem, constraints: ["y >= 0.9"] },
      { ...options, simulator: logging(made) },
    );
    expect([...column(rows, "x"), ...xsOf(summary.runs.leftOut)].sort()).toEqual(made.sort());
  });

  test("a cancelled call's error has the finished runs", async () => {
    const controller = new AbortController();
    const simulator = ({ x }) => (x < 2 ? { y: x } : new Promise(() => controller.abort()));
    const rows = [0, 1, 2, 3].map((x) => ({ x, z: 0 }));
    const error = await run(problem, rows, { simulator, signal: controller.signal }).catch((it) => it);
    expect([error.code, xsOf(error.runs)]).toEqual(["cancelled", [0, 1]]);
  });
});

test("with a higher cap, a design goes on from the runs that were too few, and then repeats itself", async () => {
  const problem = {
    variables: { x: [0.1, 7], z: { min: 1, max: 900, log: true } },
    outputs: ["y"],
    constraints: ["y <= 5"],
  };
  const made = [];
  const simulator = ({ x, z }) => ({ y: made.push(x) && x + Math.log(z) });
  const options = { n: 6, effort: "none", simulator, journal: join(studyFolder(), "runs.jsonl") };
  await expect(nodeDesign(problem, { ...options, maxEvaluations: 7 })).rejects.toMatchObject({ code: "not-found" });
  const { rows, summary } = await nodeDesign(problem, { ...options, maxEvaluations: 24 });
  expect([summary.runs.resumed, made.length <= 24]).toEqual([7, true]);
  for (const { x, z, y } of rows) expect([y <= 5, y]).toEqual([true, expect.closeTo(x + Math.log(z), 10)]);
  const again = await nodeDesign(problem, { ...options, maxEvaluations: 24 });
  expect([again.rows, again.summary.runs.made]).toEqual([rows, 0]);
});
