import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { spacefill } from "./support/helpers.js";

const fixture = (name) => readFileSync(`test/fixtures/${name}`, "utf8");

const helps = {};
const helpOf = (command) => (helps[command] ??= spacefill([command, "--help"]).stdout);

describe.each(["0.1", "0.2"])("release %s", (release) => {
  test.each(Object.entries(JSON.parse(fixture(`flags-${release}.json`))))(
    "%s has each of its flags",
    (command, flags) => {
      const listed = helpOf(command).matchAll(/^ {2}(?:(-[a-z]), )?(--?[a-z-]+)/gm);
      expect([...listed].flatMap((match) => match.slice(1))).toEqual(expect.arrayContaining(flags.split(" ")));
    },
  );
});
