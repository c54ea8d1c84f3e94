// An ordinary export is read, or its format is named; and a cell that is only carried along comes out as it went in.
import { gzipSync } from "node:zlib";
import { read, utils, write } from "@e965/xlsx";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { readColumns, rowsFrom } from "../../src/table/columns.js";
import { writeTable } from "../../src/table/formats.js";
import { carried, opened, runsIn, tableFile } from "../support/tables.js";

const RUNS = [
  [85.5, 0.25, 1250, "water"],
  [120.25, 1.5, 2800, "ethanol"],
  [190, 0.75, 600, "water"],
  [150.5, 2.25, 1900, "ethanol"],
  [100, 1.1, 2200, "water"],
  [170.75, 1.85, 900, "ethanol"],
].map(([temp, conc, speed, solvent]) => ({ temp, conc, speed, solvent }));
const NAMES = Object.keys(RUNS[0]);
const text = (name) => String(tableFile(name));
const lines = (line) => RUNS.map((run, i) => line(Object.values(run), i)).join("\n");
const byColumn = (column) => JSON.stringify(Object.fromEntries(NAMES.map((name) => [name, column(name)])));
const bookOf = (sheet, bookType) => write(utils.book_new(sheet, "Runs"), { type: "buffer", bookType });

test.each([
  ...["chart-sheet.xlsx", "units-row.csv", "spaces.dat", "row-names.txt", "lines.jsonl", "three-headers.txt"].map(
    (name) => [name, tableFile(name)],
  ),
  ...["ods", "xlsb", "xls"].map((format) => [format, bookOf(utils.json_to_sheet(RUNS), format)]),
  ["gzip", gzipSync(tableFile("units-row.csv"))],
  ["spaces and decimal commas in UTF-16", Buffer.from(`\ufeff${text("spaces.dat").replaceAll(".", ",")}`, "utf16le")],
  ["units with semicolons", text("units-row.csv").replaceAll(",", ";").replaceAll(".", ",")],
  ["R's row names with spaces", text("row-names.txt").replaceAll("\t", " ")],
  ["R's row names with commas", text("row-names.txt").replaceAll("\t", ",")],
  ["NumPy's header with spaces", `# made on Monday\n# ${NAMES.join(" ")}\n${lines((run) => run.join(" "))}\n# end`],
  ["what pandas prints", `   ${NAMES.join("  ")}\n${lines((run, i) => `${i}  ${run.join("  ")}`)}`],
  ["Markdown", `| ${NAMES.join(" | ")} |\n|--:|---|---|:--|\n${lines((run) => `| ${run.join(" | ")} |`)}`],
  ["a pasted block", `\`\`\`csv\n${text("units-row.csv")}\`\`\`\n`],
  ["JSON Lines with a comment", `# trial 7\n${text("lines.jsonl")}`],
  ["full-width text", text("units-row.csv").replace("85.5", "８５．５").replace("water", "ｗａｔｅｒ")],
  ["joined files", lines((run, i) => `${i % 3 ? "" : `${NAMES}\n`}${run}`)],
  ["the unit in each cell", `${NAMES}\n${lines(([temp, ...rest]) => `${temp} °C,${rest}`)}`],
  ["JSON by columns", byColumn((name) => RUNS.map((run) => run[name]))],
  ["JSON by columns and index", byColumn((name) => ({ ...RUNS.map((run) => run[name]) }))],
  ["JSON, split", JSON.stringify({ columns: NAMES, data: RUNS.map(Object.values) })],
])("%s is read", async (_, content) => {
  expect(await runsIn(content)).toEqual({ rows: RUNS, warnings: [] });
});

test("a header that is a comment", async () => {
  expect((await runsIn(tableFile("hash-header.csv"))).rows).toEqual(RUNS.slice(0, 3));
});

test.each(["spaces.dat", "row-names.txt", "three-headers.txt", "units-row.csv", "hash-header.csv"])(
  "%s needs no names to go by",
  async (name) => {
    const { table } = await opened(tableFile(name));
    expect(readColumns(table, [{ name: "temp" }]).cells[0].slice(0, 3)).toEqual(Float64Array.of(85.5, 120.25, 190));
  },
);

test("spaces in names, and a cell too many, are not taken for another layout", async () => {
  expect((await opened("oven temp\n80\n90")).table.names).toEqual(["oven temp"]);
  expect((await opened("run id,oven temp\nday 1,80\nday 2,90")).table.names).toEqual(["run id", "oven temp"]);
  await expect(opened("id\tx\n1\t5\tfine\n2\t6\tcloudy")).rejects.toThrow("the header has only 2 columns");
  await expect(opened("x,y\n1,5,2\n2,5,3")).rejects.toThrow("the header has only 2 columns");
});

test.each([
  ['a zip archive, of "runs.csv"', zipSync({ "runs.csv": strToU8("x\n1") })],
  ["Apple Numbers", zipSync({ "Index/Document.iwa": strToU8("x") })],
  ["a Parquet file", "PAR1\x15\x04"],
  ["an HTML page", "<html><table>"],
  ["gzip file is damaged", gzipSync(tableFile("units-row.csv")).subarray(0, 80)],
])("%s is named", async (message, content) => {
  await expect(opened(content)).rejects.toThrow(message);
});

test("between spaces, a missing cell does not move the others", async () => {
  await expect(runsIn(text("spaces.dat").replace("0.25", ""))).rejects.toThrow(
    "row 2: it has 6 cells and the header has 7",
  );
});

test("a unit that differs is named, and one that is only spelt otherwise is not", async () => {
  const withUnit = async (unit) => (await runsIn(text("units-row.csv").replace("°C", unit))).warnings;
  expect(await withUnit("K")).toEqual([expect.stringContaining("temp is in K here, but in °C in the problem")]);
  expect(await withUnit("[degC]")).toEqual([]);
});

test("a first run without its number is no row of units", async () => {
  await expect(runsIn("id,x\nA1,pending\nA2,1\nA3,2", { variables: { x: [0, 2] } })).rejects.toThrow('got "pending"');
});

test("an empty cell is absent only for an optional variable", async () => {
  const variables = { x: { min: 1, max: 2, optional: true }, y: [0, 1] };
  expect((await runsIn("x,y\n,1\n1.5,0", { variables })).rows).toEqual([
    { x: 0, y: 1 },
    { x: 1.5, y: 0 },
  ]);
  await expect(runsIn("x,y\n1,", { variables })).rejects.toThrow("the cell is empty");
});

test("percentages and currencies are numbers", async () => {
  const shares = async (content, unit) => {
    const { rows, warnings } = await runsIn(content, { variables: { share: { min: 0, max: 100, unit } } });
    return [rows.slice(0, 2).map(({ share }) => share), warnings.length];
  };
  expect(await shares("id;share\na;5,7 %\nb;15 %")).toEqual([[0.057, 0.15], 1]);
  expect(await shares("share\n5%\n15%", "%")).toEqual([[5, 15], 0]);
  expect(await shares(tableFile("formats.xlsx"), "%")).toEqual([[5, 15], 0]);
  expect(await shares('share\n"$1,200.50"\n-$3')).toEqual([[1200.5, -3], 0]);
  await expect(shares("share\n$5\n€6")).rejects.toThrow('"€6" is not in the unit of "$5"');
});

test("the decimal mark is decided from the whole file", async () => {
  expect(await carried(tableFile("decimal-comma.csv"), ["temp"])).toContain("80,4,1.125\n120,1,0.95\n");
  const { table } = await opened("x;y\n1,125;0,95\n2,375;1");
  expect(rowsFrom(readColumns(table, [{ name: "x" }]))).toEqual([{ x: 1.125 }, { x: 2.375 }]);
});

test.each([
  ["lists", 'x,wells\n1.5,"1,2"\n2.5,"3,4"\n'],
  ["lists beside whole numbers", 'x,wells\n1,"1,2"\n2,"3,4"\n'],
  ["what may be thousands", 'x,y,z\n1.5,"1,125","1,250,300"\n2,"2,375","2,100,200"\n'],
  ["codes", text("codes.csv")],
  ["signs", "x,a,b,c\n1,-1,+,-5%\n2,+1,-,-1e-3\n"],
])("%s stay as typed", async (_, content) => {
  expect(await carried(content, ["x"])).toBe(content);
});

test("in doubt, a cell stays text", async () => {
  expect(JSON.parse(await carried("x;y;z\n1;1,125;1.250", ["x"], "json"))).toEqual([{ x: 1, y: "1,125", z: "1.250" }]);
  expect(JSON.parse(await carried(tableFile("codes.csv"), ["x"], "json"))[0]).toEqual({
    id: "007",
    lot: "0012",
    x: 1.5,
    y: 2,
    when: "03/04/2024",
    ver: "1.10",
    code: "1E5",
    big: "1234567890123456789",
    wells: "1,2",
    phone: "+4912345",
  });
});

test("JSON keeps its types and its long numbers, and a repeated name loses no cell", async () => {
  const row = '{ "x": 1, "id": 1234567890123456789, "lot": "12", "ok": true, "tags": ["a",1], "note": null }';
  expect(await carried(`[${row}]`, ["x"], "json")).toBe(`[\n  ${row}\n]\n`);
  expect(JSON.parse(await carried("x,note,note\n1,a,b", ["x"], "json"))).toEqual([{ x: 1, note: "a", note_2: "b" }]);
});

test("a workbook's cells keep their value, type and format", async () => {
  const cellsOf = (bytes) =>
    Object.values(read(bytes, { dense: true, cellNF: true }).Sheets)[0]["!data"].map((row) =>
      row.map(({ t, v, z }) => [t, v, z]),
    );
  const book = tableFile("formats.xlsx");
  expect(cellsOf(await carried(book, ["x", "share"], "xlsx"))).toEqual(cellsOf(book));
  expect((await carried(book, ["x"])).split("\n")[1]).toBe(
    "000,0,0.05,2024-03-04,09:30:00,25:15:00,00007,true,2024-03-04T14:20:00",
  );
});

test("dates from 1904, CDATA, and formulas that were never worked out", async () => {
  const book = tableFile("mac-dates.xlsx");
  for (const content of [book, await carried(book, ["x"], "xlsx")])
    expect(JSON.parse(await carried(content, ["x"], "json"))).toMatchObject([
      { d: "2024-03-04", s: "a<b> &amp; é", e: "#N/A" },
      { d: "2024-03-04T14:20:00" },
    ]);
  const optional = { variables: { f: { min: 1, max: 9, optional: true } } };
  await expect(runsIn(book, optional)).rejects.toThrow("a formula with no stored value");
});

test("OpenDocument's bare cells, dates and times are read, and its million empty rows cost nothing", async () => {
  const parts = unzipSync(bookOf(utils.aoa_to_sheet([["x", "when"]]), "ods"));
  const row = (x, type, value) =>
    `<table:table-row><table:table-cell office:value-type="float" office:value="${x}"/>
    <table:table-cell office:value-type="${type}" office:${type}-value="${value}"/></table:table-row>`;
  const rest = `${row(1, "date", "2024-03-04T14:20:00")}${row(2, "time", "PT14H20M00S")}
    <table:table-row table:number-rows-repeated="1048570"><table:table-cell table:number-columns-repeated="1024"/>
    </table:table-row></table:table>`;
  parts["content.xml"] = strToU8(strFromU8(parts["content.xml"]).replace("</table:table>", rest));
  expect(await carried(zipSync(parts), ["x"])).toBe("x,when\n1,2024-03-04T14:20:00\n2,14:20:00\n");
});

test("numerals get no apostrophe, and those of older files are still read", async () => {
  expect(await writeTable("csv", ["a"], [["-1"], ["+1"], ["-1+2"], ["-A1"]])).toBe("a\n-1\n+1\n'-1+2\n'-A1\n");
  expect((await runsIn("a\n'-1\n1", { variables: { a: { levels: [-1, 0, 1] } } })).rows).toEqual([
    { a: "-1" },
    { a: "1" },
  ]);
});
