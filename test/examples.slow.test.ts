import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseProblem } from "../src/index.js";
import { checkedDesign } from "./support/helpers.js";

const read = (text) => parseProblem(text, { file: "p.yaml" });
const EXAMPLES = readdirSync("examples").filter((file) => file.endsWith(".yaml"));

test("there are examples", () => expect(EXAMPLES.length).toBeGreaterThanOrEqual(6));

// The commands for these are in docs/laboratory.md and docs/decision.md, which other tests follow.
const STUDIES = ["reaction.yaml", "adhesive.yaml"];

test.each(EXAMPLES.filter((file) => !STUDIES.includes(file)))("%s runs as its comment says", async (file) => {
  const text = readFileSync(`examples/${file}`, "utf8");
  await checkedDesign(read(text), { n: Number(new RegExp(`spacefill design ${file} -n (\\d+)`).exec(text)[1]) });
});
