import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import * as z from "zod/mini";
import { namesOf, option } from "../src/base/option.js";
import { Points } from "../src/base/points.js";
import { COMMANDS, flagsOf } from "../src/cli/commands.js";
import { reportOn } from "../src/cli/report.js";
import { CRITERIA } from "../src/criteria/list.js";
import { allMethods } from "../src/design/methods.js";
import { design, measure } from "../src/index.js";
import { PairEnergy } from "../src/measure/energy.js";
import { evaluate } from "../src/problem/region.js";
import { SAMPLERS } from "../src/sample/list.js";
import { column } from "./support/helpers.js";

/** From the bottom up, as docs/architecture.md lists them. */
const FLOORS = [
  ...readFileSync("docs/architecture.md", "utf8").matchAll(/^\| `((?:src\/\w+|bindings)\/|src\/index\.ts)`/gm),
].map(([, folder]) => folder);

const SOURCES = new Map(
  ["src", "bindings"]
    .flatMap((root) => readdirSync(root, { recursive: true }).map((file) => `${root}/${file.replaceAll("\\", "/")}`))
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => [file.replace(/\.tsx?$/, ".ts"), readFileSync(file, "utf8")]),
);

/** Imports of types count too. */
function importFaults(sources) {
  const importsOf = (file) =>
    [...sources.get(file).matchAll(/(?:from |import ?\(?)"(\.[^"]*)\.js"/g)]
      .map(([, path]) => posix.join(posix.dirname(file), `${path}.ts`))
      .filter((other) => sources.has(other));
  const floorOf = (file) => FLOORS.findIndex((folder) => file.startsWith(folder));
  const faults = [];
  const visited = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) faults.push(`circle: ${[...path.slice(path.indexOf(file)), file].join(" > ")}`);
    if (visited.has(file)) return;
    visited.add(file);
    if (floorOf(file) < 0) faults.push(`on no floor: ${file}`);
    for (const other of importsOf(file)) {
      if (floorOf(other) > floorOf(file)) faults.push(`upwards: ${file} > ${other}`);
      visit(other, [...path, file]);
    }
  };
  for (const file of sources.keys()) visit(file, []);
  return faults;
}

test("no import runs up the floors or in a circle", () => {
  expect(importFaults(SOURCES)).toEqual([]);
  const tangled = new Map([
    ["src/base/a.ts", 'import type { B } from "../api/b.js";'],
    ["src/api/b.ts", 'await import("../base/a.js");'],
  ]);
  expect(importFaults(tangled)).toEqual([
    "upwards: src/base/a.ts > src/api/b.ts",
    "circle: src/base/a.ts > src/api/b.ts > src/base/a.ts",
  ]);
});

test.each(namesOf([...CRITERIA, ...allMethods()]))("%s stands as a string in at most four files", (name) => {
  const files = [...SOURCES].filter(([, text]) => text.includes(`"${name}"`)).map(([file]) => file);
  expect(files.slice(4), files.join()).toEqual([]);
});

function list(entries, entry) {
  entries.push(entry);
  onTestFinished(() => void entries.pop());
}

const square = { variables: { x: [0, 1], y: [0, 1] } };
const helpOf = async (flag) =>
  (await flagsOf(Object.values(COMMANDS)[0][0])).find(({ long }) => long === flag)?.description;

test("a criterion needs only its entry in the list", async () => {
  const alongX = (metric) => {
    const axes = [...metric.axes.keys()];
    return PairEnergy.leastDistance(
      metric.only(axes, (axis) => (axis === metric.axes[0] ? axis : { ...axis, scale: 0 })),
    );
  };
  const of = ({ metric, positions }) => alongX(metric).value(positions);
  list(CRITERIA, {
    name: "toy",
    label: "Apart in x",
    bind: () => ({ energy: alongX }),
    measure: { key: "apart", shown: "asked", of },
  });

  const { rows, summary } = await design(square, { n: 5, criterion: "toy", effort: "quick" });
  for (const [i, x] of column(rows, "x").sort().entries()) expect(x).toBeCloseTo(i / 4, 2);
  expect(summary.criterion).toBe("toy");
  expect((await measure(square, rows)).measures.apart).toBeCloseTo(0.25, 2);
  expect(await helpOf("--criterion")).toContain("toy");
});

test("an option needs only its declaration, which gives its check, default and flag", async () => {
  const seen = [];
  list(CRITERIA, {
    name: "toy",
    label: "Apart",
    options: { toyOrder: option(z.int(), "the order of the distance", { default: 3 }) },
    bind(_problem, { toyOrder }) {
      seen.push(toyOrder);
      return { energy: (metric) => PairEnergy.leastDistance(metric, toyOrder) };
    },
  });

  const options = { n: 4, criterion: "toy", effort: "none" };
  await design(square, options);
  await design(square, { ...options, toyOrder: 1 });
  expect([...new Set(seen)]).toEqual([3, 1]);
  await expect(design(square, { ...options, toyOrder: 0.5 })).rejects.toThrow("`toyOrder`");
  expect(await helpOf("--toy-order")).toBe("the order of the distance (default: 3)");
});

test("two criteria cannot declare the same option in different ways", async () => {
  list(CRITERIA, { name: "toy", label: "Toy", options: { ardPower: option(z.int(), "", { default: 7 }) } });
  await expect(design(square, { n: 3 })).rejects.toThrow("ardPower is declared twice");
});

test("the report scores by a criterion's options", async () => {
  const measure = {
    key: "toy",
    title: "Toy score",
    meaning: "a toy",
    shown: "report",
    of: (_, { toyScore }) => toyScore,
  };
  list(CRITERIA, { name: "toy", label: "Toy", options: { toyScore: option(z.int(), "", { default: 111 }) }, measure });
  const { rows, summary } = await design(square, { n: 4, effort: "none" });
  const html = await reportOn({
    command: "design",
    problem: square,
    text: "",
    rows,
    summary,
    options: { toyScore: 777 },
  });
  expect(html).toMatch(/Toy score.{0,200}777/s);
});

test("a sampler needs only its entry in the list", async () => {
  list(SAMPLERS, {
    name: "diagonal",
    label: "Diagonal",
    options: { strides: option(z.int(), "along the diagonal") },
    async draw(search, { strides }) {
      const points = Points.of(
        2,
        Array.from({ length: strides + 1 }, (_, i) => [i / strides, i / strides]),
      );
      search.add("diagonal", (await evaluate(search.job.core, search.compiled.region, points)).feasible());
    },
  });

  const { rows, summary } = await design(square, { n: 3, method: "diagonal", strides: 2, effort: "none" });
  expect(rows.map(({ x, y }) => x + y).sort()).toEqual([0, 1, 2]);
  expect(summary).toMatchObject({ method: "diagonal", warnings: [] });
  expect(await helpOf("--strides")).toBe("along the diagonal");
  await expect(design(square, { n: 3, method: "diagonal", strides: 0.5 })).rejects.toThrow("`strides`");
  expect((await design(square, { n: 3, strides: 2, effort: "none" })).summary.warnings).toEqual([
    "`strides` has no effect here: it is for the method diagonal",
  ]);
});
