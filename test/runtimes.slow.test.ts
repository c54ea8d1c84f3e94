// The built package on other versions of Node, and on Bun. .ci/services/runtimes.sh installs them.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, spacefill } from "./support/helpers.js";
import { designOf, studyFolder } from "./support/studies.js";
import { has } from "./support/system.js";

const HOME = process.env.SPACEFILL_RUNTIMES;
const installed = (kind) =>
  (HOME ? readdirSync(HOME) : []).flatMap((name) => (name.startsWith(`${kind}-`) ? name.slice(kind.length + 1) : []));
const on = (kind, version, args, cwd) =>
  spawnSync(join(HOME, `${kind}-${version}`, "bin", kind), args, { cwd, encoding: "utf8" });

function isAdmitted(version) {
  const [major, minor] = version.split(".").map(Number);
  return major > 22 || (major === 22 && minor >= 3) || (major === 20 && minor >= 19);
}

const PROGRAM = `import { design, fit } from ${JSON.stringify(resolve("dist/index.js"))};
import { run } from ${JSON.stringify(resolve("dist/node.js"))};
const variables = { x: [0, 0.8], y: [0, 1] };
const { rows } = await design({ variables }, { n: 8, effort: "quick" });
const problem = { variables, outputs: ["u", "v"] };
const made = await run(problem, rows, { simulator: "sh sim.sh", jobs: 2, timeout: 60, journal: process.argv[2] });
console.log(JSON.stringify([made.rows, (await fit(problem, made.rows)).outputs.u.runs]));`;

describe.runIf(has("other runtimes", HOME !== undefined))("other runtimes", () => {
  const folder = studyFolder({ "app.mjs": PROGRAM, "d.csv": designOf([0, 0.5]) });
  const example = resolve("examples/coating.yaml");
  const COMMANDS = [
    ["design", example, "-n", "8"],
    ["design", example, "-n", "40", "--criterion", "maxpro", "--threads", "2"],
    ["sample", example, "-n", "9", "-o", "rows.xlsx"],
    ["measure", example, "rows.xlsx", "--sample-size", "200", "--report", "report.html"],
    ["run", "p.yaml", "d.csv", "--simulator", "sh sim.sh"],
  ];
  const printed = ({ status, stdout, stderr }) => [status, status === 0 ? stdout : stderr];
  const ofThisNode = {};
  const program = () =>
    (ofThisNode.program ??= spawnSync(process.execPath, ["app.mjs", "own.jsonl"], {
      cwd: folder,
      encoding: "utf8",
    }).stdout);

  test("the oldest of each line that package.json admits are among them", () => {
    expect(JSON.parse(readFileSync("package.json", "utf8")).engines.node).toBe("^20.19.0 || >=22.3.0");
    expect(installed("node")).toEqual(expect.arrayContaining(["20.19.0", "22.3.0", "23.0.0", "24.0.0"]));
  });

  test.each(installed("node").filter(isAdmitted))("Node %s gives what this one does", (version) => {
    for (const [k, args] of COMMANDS.entries()) {
      ofThisNode[k] ??= spacefill(args, folder).stdout;
      expect(printed(on("node", version, [CLI, ...args], folder))).toEqual([0, ofThisNode[k]]);
    }
    expect(printed(on("node", version, ["app.mjs", `${version}.jsonl`], folder))).toEqual([0, program()]);
  });

  test.each(installed("node").filter((version) => !isAdmitted(version)))("Node %s is told to be too old", (version) => {
    const { status, stderr } = on("node", version, [CLI, "--version"]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(`^spacefill: this is Node ${version}, .*22.3 or later\n$`),
    ]);
  });

  test("the library says so too", () =>
    expect(on("node", "18.20.8", ["app.mjs"], folder).stderr).toContain("spacefill needs Node 20.19"));

  test.each(installed("bun"))("the library works on Bun %s", (version) =>
    expect(printed(on("bun", version, ["app.mjs", "bun.jsonl"], folder))).toEqual([0, program()]),
  );
});
