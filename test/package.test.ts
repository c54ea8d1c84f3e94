import { spawnSync } from "node:child_process";
import { join, resolve } from "node:path";
import { publint } from "publint";
import { expect, test } from "vitest";
import { folderWith } from "./support/helpers.js";
import { installPacked } from "./support/packed.js";

const APP = `
import { design, InputError } from "spacefill";
const problem = { variables: { x: [0, 1], kind: { levels: ["a", "b"] } }, outputs: { twice: "2*x" } } as const;
const { rows, summary } = await design(problem, { n: 2, effort: "none" });
const typed: { x: number; kind: "a" | "b"; twice: number } = rows[0];
// @ts-expect-error: there is no such variable
rows[0].y;
await design({ variables: { x: [0, 1] }, constraints: [({ x }) => x - 0.5] }, { n: 0 }).catch((error: unknown) => {
  console.log(summary.backend, typed.twice / typed.x, error instanceof InputError && error.code);
});
`;

test("the packed package works elsewhere, with its types and only its declared dependencies", async () => {
  const folder = folderWith({ "app.mts": APP });
  const { installed, manifest } = installPacked(folder);
  const node = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });

  expect(
    node(
      resolve("node_modules/typescript/bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "app.mts",
    ).stdout,
  ).toBe("");
  expect(node("app.mjs").stdout).toBe("wasm 2 invalid-input\n");
  expect(
    node(
      join(installed, manifest.bin.spacefill),
      "sample",
      join(installed, "examples/glaze.yaml"),
      "-n",
      "2",
      "-o",
      "d.xlsx",
    ).status,
  ).toBe(0);
  expect((await publint({ pkgDir: installed, pack: false, level: "warning" })).messages).toEqual([]);
});
