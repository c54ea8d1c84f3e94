// A row that is no run is not taken for one, and no run is lost.
import { expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { opened, tableFile } from "../support/tables.js";

/** The first cells of the rows that are left out, and the warnings. */
async function leftOut(content) {
  const { table, warnings } = await opened(content);
  const kept = new Set([1]);
  table.forEachRow((_, row) => kept.add(row));
  const lines = content.trim().split("\n");
  return { labels: lines.filter((_, i) => !kept.has(i + 1)).map((line) => line.split(/[,;]/)[0]), warnings };
}

const [MEAN, TOTAL] = ["mean-row.csv", "total-row.csv"].map((name) => String(tableFile(name)));
const german = (text) => text.replaceAll(",", ";").replaceAll(".", ",");
const ALLOYS = "name,x,y\nsteel,7.85,210\nbrass,8.5,105\nzinc,7.14,96\ntin,7.31,47\n";
const BARE = "x,y,z\n1.31,20.5,300\n2.77,11.2,170\n0.42,35.9,910\n5.08,14.4,220\n3.3,29.1,480\n";
const FACTORIAL = "run,x,y,yield\nlow,30,150,39.3\nlong,40,150,40.9\nhot,30,160,40.0\nhigh,40,160,41.5\n";

test.each([
  ["means", MEAN, ["Mean", "SD"]],
  ["totals", TOTAL, ["Total", "Average"]],
  [
    "other words and marks",
    german(MEAN.replace("Mean", "Keskiarvo").replace("SD", "Hajonta")),
    ["Keskiarvo", "Hajonta"],
  ],
  ["no labels", TOTAL.replace(/Total|Average/g, ""), ["", ""]],
  ["a label like any other", `${ALLOYS}yhteensä,30.8,458`, ["yhteensä"]],
  ["the total of one column and the mean of another", `${ALLOYS}kaikki,7.70,458`, ["kaikki"]],
  ["numbers alone", `${BARE}2.576,22.22,416`, ["2.576"]],
  ["a label among run numbers", "run,y\n1,12.5\n2,45.25\n3,33.1\nósszeg,90.85", ["ósszeg"]],
  [
    "subtotals",
    "id,x,y\nA1,1.5,2\nA2,2.25,9\nA3,4,5\nosa,7.75,16\nB1,3,1\nB2,8.5,3\nB3,2,8\nosa,13.5,12\nkaikki,21.25,28",
    ["osa", "osa", "kaikki"],
  ],
  ["a mean on top", MEAN.replace(/(.*\n)([^M]*)(Mean.*\n).*/, "$1$3$2"), ["Mean"]],
  ["a run that was added below", `${TOTAL}A7,90,1,700,water,20,2024-05-01,`, ["Total", "Average"]],
  ["a mean below a factorial design", `${FACTORIAL}Mittelwert,35,155,40.4`, ["Mittelwert"]],
  ["a total that is out of date", TOTAL.replace(/A6.*\n/, ""), ["Total", "Average"]],
  ["a footnote", `${ALLOYS}Source: the lab book`, ["Source: the lab book"]],
])("left out: %s", async (_, content, labels) => {
  expect(await leftOut(content)).toEqual({ labels, warnings: [expect.stringContaining("left out what is no run")] });
});

test.each([
  ["a centre point", "x,y\n-1,-1\n1,-1\n-1,1\n1,1\n0,0\n0,0"],
  [
    "a numbered one, whose result is the mean",
    "id,x,y,z\nR1,1,10,11.3\nR2,3,10,13.9\nR3,1,30,31.1\nR4,3,30,47.7\nR5,2,20,26",
  ],
  ["a corner that is the sum of the others", "x,y\n0,0\n1,0\n0,1\n1,1"],
  ["the centroid of a mixture", "a,b,c\n1,0,0\n0,1,0\n0,0,1\n0.3333,0.3333,0.3333"],
  [
    "the centroid of its extreme vertices",
    "a,b,c\n0.1,0.2,0.7\n0.1,0.6,0.3\n0.5,0.2,0.3\n0.5,0.35,0.15\n0.25,0.6,0.15\n0.29,0.39,0.32",
  ],
  ["a series", "id,x,y\na,1,10\nb,2,20\nc,3,30\nd,6,60"],
  ["levels that sound like statistics", "how,x\nmin,1\nmax,5\nmean,3\nsum,8"],
  ["the mean of the others, with a level", `${BARE.replaceAll("\n", ",wet\n")}2.576,22.22,416,wet`],
  ["Max, who left no note", "who,x,note\nAnna,1,fine\nMax,7,\nAnna,3,fine"],
])("kept without a word: %s", async (_, content) => {
  expect(await leftOut(content)).toEqual({ labels: [], warnings: [] });
});

test.each([
  ["a centre point with a name", `${FACTORIAL}centre,35,155,40.4`],
  ["one that is yet to be run", `${FACTORIAL}centre,35,155,`],
  ["a brand", `${ALLOYS}Total,7.2,80`],
])("kept, with a warning: %s", async (_, content) => {
  expect(await leftOut(content)).toEqual({ labels: [], warnings: [expect.stringContaining("is taken for a run")] });
});

test("random tables lose no run, and their means and totals are found by their numbers", async () => {
  const random = new Random(12);
  const upTo = (count) => Math.floor(count * random.next());
  const word = () => Array.from({ length: 3 + upTo(4) }, () => "bcdfghklnpqrtvwz"[upTo(16)]).join("");
  for (let trial = 0; trial < 400; trial++) {
    const [count, width, decimals] = [4 + upTo(12), 2 + upTo(3), upTo(3)];
    const rows = Array.from({ length: count }, () => Array.from({ length: width }, () => upTo(10 ** (decimals + 1))));
    const line = (label, row, extra = 0) => [label, ...row.map((x) => (x / 10 ** decimals).toFixed(decimals + extra))];
    const table = [["name", ..."abcd".slice(0, width)], ...rows.map((row) => line(word(), row))].join("\n");
    expect((await leftOut(table)).labels, table).toEqual([]);
    const totals = rows[0].map((_, j) => rows.reduce((sum, row) => sum + row[j], 0));
    const last =
      trial % 2
        ? line("yyy", totals)
        : line(
            "yyy",
            totals.map((sum) => sum / count),
            2,
          );
    const { labels, warnings } = await leftOut(`${table}\n${last}`);
    expect(warnings[0], table).toContain('"yyy"');
    if (decimals === 2) expect(labels, table).toEqual(["yyy"]);
  }
});
