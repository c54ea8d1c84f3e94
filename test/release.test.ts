import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { spacefill } from "./support/helpers.js";

const fixture = (name) => readFileSync(`test/fixtures/${name}`, "utf8");

test.each(Object.entries(JSON.parse(fixture("flags-0.1.json"))))(
  "%s has each flag of release 0.1",
  (command, flags) => {
    const listed = spacefill([command, "--help"]).stdout.matchAll(/^ {2}(?:(-[a-z]), )?(--?[a-z-]+)/gm);
    expect([...listed].flatMap((match) => match.slice(1))).toEqual(expect.arrayContaining(flags.split(" ")));
  },
);
