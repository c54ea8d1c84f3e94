import { appendFileSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeText } from "../../src/base/text.js";
import { sample } from "../../src/index.js";
import { openBytes } from "../../src/node/files.js";
import { readColumns, rowsFrom } from "../../src/table/columns.js";
import { readTable } from "../../src/table/formats.js";
import { folderWith, spacefill } from "../support/helpers.js";

// Text is decoded in pieces of so many bytes.
const PIECE = 2 ** 16;

const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16, big-endian": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
};

test.each(Object.keys(ENCODINGS))("a piece of %s may end anywhere in a character or a line end", (name) => {
  for (let shift = 0; shift < 24; shift++) {
    const start = "a".repeat(PIECE - shift);
    expect(decodeText(ENCODINGS[name](`${start}é€😀\r\nb\r\r\nc\rd\r\n\u001a`), "t")).toBe(`${start}é€😀\nb\nc\nd\n`);
  }
});

test("a piece may end anywhere in a quoted cell", async () => {
  const level = 'Ω, "wet"\nand cold';
  const wanted = [{ name: "x" }, { name: "kind", levels: [level, "dry"] }];
  for (let shift = 0; shift < 60; shift++) {
    const text = `note,x,kind\r\n${"a".repeat(PIECE - shift - 20)},1,dry\r\n,2.5,"Ω, ""wet""\r\nand cold"\r\n,3,dry`;
    const table = await readTable(Buffer.from(text), { file: "t", expected: ["x", "kind"] });
    expect(rowsFrom(readColumns(table, wanted))).toEqual([
      { x: 1, kind: "dry" },
      { x: 2.5, kind: level },
      { x: 3, kind: "dry" },
    ]);
  }
});

test("faults far into a file are placed on their lines", async () => {
  const start = `x,y\n${"1,é\n".repeat(50_000)}`;
  expect(() => decodeText(Buffer.concat([Buffer.from(start), Buffer.from([0xe9, 10])]), "t")).toThrow("t:50002:");
  const table = readTable(Buffer.from(`${start}2,"open\n3,b\n`), { file: "t", expected: ["x"] });
  await expect(table).rejects.toThrow("t, row 50002: a quoted cell is not closed");
});

const LARGE = `x,note\n${Array.from({ length: 18_001 }, (_, i) => `${i},${"n".repeat(1000)}${i}\n`).join("")}`;

test("a file that stays on the disk gives its chosen rows whole", () => {
  const { stdout } = spacefill(
    ["select", "large.csv", "-n", "2", "--criterion", "maximin"],
    folderWith({ "large.csv": LARGE }),
  );
  const lines = LARGE.split("\n");
  expect(stdout.split("\n").sort()).toEqual(["", lines[1], lines[18_001], lines[0]]);
});

test("it must not change while it is in use", () => {
  const file = join(folderWith({ "large.csv": LARGE }), "large.csv");
  utimesSync(file, 0, 0);
  const bytes = openBytes(file, 2 ** 30);
  expect(Buffer.from(bytes.subarray(2, 6)).toString()).toBe("note");
  appendFileSync(file, "1,late\n");
  expect(() => bytes.subarray(2, 6)).toThrow(`cannot read ${file}: it changed while in use`);
});

test.each(["csv", "json"])("a sample that is written as %s in pieces has the library's rows", async (format) => {
  const problem = { variables: { x: [0, 1], kind: { levels: ["a,b", "c"] } }, outputs: { y: "2*x" } };
  const folder = folderWith({ "p.json": JSON.stringify(problem) });
  const { rows } = await sample(problem, { n: 5000 });
  const printed = spacefill(["sample", "p.json", "-n", "5000", "-o", format === "csv" ? "-" : "s.json"], folder);
  if (format === "json") return expect(JSON.parse(readFileSync(join(folder, "s.json"), "utf8"))).toEqual(rows);
  const lines = rows.map(({ x, kind, y }) => `${x},${kind === "c" ? kind : `"${kind}"`},${y}\n`);
  expect(printed.stdout).toBe(`x,kind,y\n${lines.join("")}`);
});
