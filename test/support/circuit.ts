import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { start, studyFolder } from "./studies.js";

/** Runs the ngspice example as the manual gives it, and checks each row against the filter's transfer function. */
export async function checkCircuit(...flags) {
  const files = ["filter.yaml", "filter.cir.tpl"].map((name) => [name, readFileSync(`examples/circuit/${name}`)]);
  const folder = studyFolder(Object.fromEntries(files));
  const [line] = /(?<=^spacefill )explore filter\.yaml(.*\\\n)*.*/m.exec(readFileSync("docs/simulators.md", "utf8"));
  const args = line.match(/"[^"]*"|'[^']*'|[^\s\\]+/g).map((word) => word.replace(/^["']|["']$/g, ""));
  expect(args.join(" ")).toContain("--jobs 4");
  const { status, stdout, stderr } = await start([...args, ...flags], folder).ended;
  expect([status, stderr]).toEqual([0, expect.not.stringContaining("warning")]);
  const [header, ...rows] = stdout.trim().split("\n");
  expect([header, rows.length]).toEqual(["R,L,C,gain,phase", 24]);
  const omega = 2 * Math.PI * 2000;
  for (const [R, L, C, gain, phase] of rows.map((row) => row.split(",").map(Number))) {
    const [real, imaginary] = [1 - omega ** 2 * L * C, omega * R * C];
    expect(gain * Math.hypot(real, imaginary)).toBeCloseTo(1, 7);
    expect(phase).toBeCloseTo(-Math.atan2(imaginary, real), 7);
  }
  expect(readdirSync(join(folder, "runs"))).toHaveLength(24);
}
