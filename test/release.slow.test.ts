import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "./support/helpers.js";
import { installPacked } from "./support/packed.js";

const fixture = (name) => readFileSync(`test/fixtures/${name}`, "utf8");

test.each(["0.1", "0.2"])(
  "a program written against release %s compiles, and prints what it printed then",
  (release) => {
    const folder = folderWith({ "app.mts": fixture(`program-${release}.mts`) });
    installPacked(folder);
    const node = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    const compiler = resolve("node_modules/typescript/bin/tsc");
    expect(node(compiler, "--strict", "--module", "nodenext", "--target", "es2022", "app.mts").stdout).toBe("");
    expect(node("app.mjs")).toMatchObject({ stdout: fixture(`program-${release}.txt`), stderr: "" });
  },
);
