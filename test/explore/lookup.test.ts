import { describe, expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { lookup } from "../../src/index.js";
import { folderWith, spacefill } from "../support/helpers.js";

describe("lookup", () => {
  test("finds what a search of every run finds", async () => {
    const random = new Random(8);
    const draw = () => ({ u: 100 * random.next(), v: random.next() });
    const runs = [{ u: 0, v: 0 }, { u: 100, v: 1 }, { u: NaN, v: 9 }, ...Array.from({ length: 50 }, draw)];
    const target = Array.from({ length: 20 }, draw);
    for (const [outputScale, width] of [
      ["range", 100],
      ["none", 1],
    ]) {
      const { rows } = await lookup(runs, { target, n: 2, outputScale });
      const from = (wish, run) => Math.hypot((run.u - wish.u) / width, run.v - wish.v) || Infinity;
      expect(rows).toEqual(
        target.flatMap((wish) => runs.toSorted((a, b) => from(wish, a) - from(wish, b)).slice(0, 2)),
      );
    }
    await expect(lookup(runs, { target: { w: 1 } })).rejects.toThrow('the runs have no "w"');
  });

  test("the command takes one target or a table", () => {
    const folder = folderWith({ "r.csv": "id,u,v\nA,0,0\nB,,\nC,4,8\n", "t.csv": "u\n3\n4\n" });
    const lookUp = (target) => spacefill(["lookup", "r.csv", "--target", target], folder);
    expect(lookUp("u=1,v=0").stdout).toBe("id,u,v,distance\nA,0,0,0.25\n");
    expect(lookUp("t.csv").stdout).toBe("id,u,v,target_u,distance\nC,4,8,3,0.25\nC,4,8,4,0\n");
    expect(lookUp("u=9").stderr).toContain("outside the runs' range");
    expect(lookUp("u=high")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--target: u must be a finite number"),
    });
  });
});
