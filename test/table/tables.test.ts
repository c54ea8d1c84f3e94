import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import writeWorkbook from "write-excel-file/universal";
import { readColumns, rowsFrom } from "../../src/table/columns.js";
import { FORMATS, readTable, writeTable } from "../../src/table/formats.js";

const WANTED = [{ name: "dose", unit: "mg" }, { name: "Größe" }, { name: "kind", levels: ["wet", "1.50"] }];
const CLEAN = [
  { dose: 0.5, Größe: 1250.25, kind: "wet" },
  { dose: -2.125, Größe: 3, kind: "1.50" },
];

async function rowsIn(content, wanted = WANTED, options = {}) {
  const table = await readTable(Buffer.from(content), {
    file: "t",
    expected: wanted.map(({ name }) => name),
    ...options,
  });
  return rowsFrom(readColumns(table, wanted));
}

const workbook = async (...sheets) =>
  new Uint8Array(
    await (await writeWorkbook(sheets.map((data, i) => ({ data, sheet: `S${i + 1}` }))).toBlob()).arrayBuffer(),
  );
const SHEET = [
  ["kind", "dose", "Größe"],
  ["wet", 0.5, 1250.25],
  [1.5, "-2.125", 3],
];

test.each([
  ["a clean file", "dose,Größe,kind\n0.5,1250.25,wet\n-2.125,3,1.50\n"],
  ["other order and case, and extra columns", "note,KIND,größe,Dose\nfirst,Wet,1250.25,.5\n,1.5,3e0,−2.125"],
  ["semicolons and decimal commas", "dose;Größe;kind\r\n0,5;1.250,25;wet\r\n-2,125;3;1,5\r\n"],
  ["quoted decimal commas", 'dose,Größe,kind\n"0,5","1250,25",wet\n"-2,125",3,"1,50"'],
  ["thousands separators", 'dose,Größe,kind\n0.5,"1,250.25",wet\n-2.125,3,1.50'],
  ["tabs in UTF-16", Buffer.from("\ufeffdose\tGröße\tkind\n0.5\t1250.25\twet\n-2.125\t3\t1.50", "utf16le")],
  ["Windows-1252", Buffer.from("dose,Größe,kind\n0.5,1250.25,wet\n-2.125,3,1.50", "latin1")],
  [
    "a title, blank rows and spaces",
    'Trial 7, by dose\n\n dose (mg) , Größe , kind ,\n,,,\n 0.5 , 1250.25 , "wet",\n\n-2.125,3,1.50 ,\n\n',
  ],
  ["Excel's separator line", "sep=|\ndose|Größe|kind\n0.5|1250.25|wet\n-2.125|3|1.50"],
  ["JSON", JSON.stringify(CLEAN)],
  ["a workbook with a title and a cover sheet", await workbook([["Notes"]], [["Trial 7"], [], ...SHEET])],
])("%s", async (_, content) => {
  expect(await rowsIn(content)).toEqual(CLEAN);
});

test.each([
  ["dose,kind\n1,wet", 't, row 1: there is no column "Größe"'],
  ["dose (g),Größe,kind\n1,2,wet", 'there is no column "dose"; if it is "dose (g)", rename that'],
  ["dose,Dose,DOSE,größe,GRößE,kind\n1,1,1,2,2,wet", 'columns 4 and 5 are each named "Größe"'],
  ["dose,Größe,kind\n1,2,wet\n\n1,,wet", 't, row 4, column 2 ("Größe"): the cell is empty'],
  ["dose,Größe,kind\n1,2", 'row 2, column 3 ("kind"): the cell is empty'],
  ["dose,Größe,kind\n1,n/a,wet", 'row 2, column 2 ("Größe"): expected a number, got "n/a"'],
  ["dose,Größe,kind\n5%,0x10,wet", 'expected a number, got "5%"'],
  ["dose,Größe,kind\n1,2,dry", 'expected wet or 1.50, got "dry"'],
  ["dose,Größe,kind\n0,5,2,wet", "row 2, column 4: the header has only 3 columns"],
  ["dose;Größe;kind\n1;1,250;wet", 'row 2, column 2 ("Größe"): "1,250" could be 1.25 or 1250'],
  ["dose;Größe;kind\n0,5;1.250;wet", '"1.250" could be 1.25 or 1250'],
  ["dose;Größe;kind\n0,5;2.5;wet", '"2.5" has a different decimal mark from "0,5"'],
  ['dose,Größe,kind\n1,2,"wet\n3,4,wet', "row 2: a quoted cell is not closed"],
  ["1,2,3\n4,5,6", "there is no header row"],
  [Buffer.concat([Buffer.from("dose,Größe,kind\n1,2,wet,"), Buffer.of(0xe9)]), "t:2: this line is not UTF-8"],
  ["\n\n", "the table is empty"],
  ['[{"dose": 1},\n{"dose" 2}]', "t:2: not valid JSON"],
  ["PK\u0003\u0004 broken", "not a readable xlsx workbook"],
])("what is missing or ambiguous is placed: %#", async (content, message) => {
  await expect(rowsIn(content)).rejects.toThrow(message);
});

test("an option settles what the table leaves open", async () => {
  const content = "dose;Größe;kind\n1;1,250;wet";
  expect((await rowsIn(content, WANTED, { decimal: "comma" }))[0].Größe).toBe(1.25);
  expect((await rowsIn(content, WANTED, { decimal: "point" }))[0].Größe).toBe(1250);
  const twice = await workbook(SHEET.slice(0, 2), SHEET);
  await expect(rowsIn(twice)).rejects.toThrow('the sheets "S1" and "S2" each hold such a table');
  expect(await rowsIn(twice, WANTED, { sheet: "S2" })).toEqual(CLEAN);
});

test("names that differ only in case stay apart, and one column may have decimal commas", async () => {
  expect(await rowsIn("T,t\n1,2", [{ name: "t" }, { name: "T" }])).toEqual([{ t: 2, T: 1 }]);
  expect(await rowsIn("x\n0,5\n2", [{ name: "x" }])).toEqual([{ x: 0.5 }, { x: 2 }]);
});

test.each(FORMATS)("text that looks like a formula stays text in %s, and reads back unchanged", async (format) => {
  const levels = ["=1+1", "+x", "-1-A1", "@SUM(A1)", "'=quoted", 'a,"b";c', "007", "#1"];
  const rows = levels.map((level, i) => [level, -i - 0.1]);
  const content = await writeTable(format, ["=name", "-x"], rows);
  expect(await rowsIn(content, [{ name: "=name", levels }, { name: "-x" }])).toEqual(
    rows.map(([level, x]) => ({ "=name": level, "-x": x })),
  );
  if (format === "xlsx") expect(strFromU8(unzipSync(content)["xl/worksheets/sheet1.xml"])).not.toContain("<f>");
  else if (format !== "json") expect(content).not.toMatch(/(^|[\n,\t])"?([=+@]|-(?!\d\.1))/);
});

test("a workbook that would unpack to too much is refused before it is read", async () => {
  const parts = unzipSync(await workbook(SHEET));
  const sheet = "xl/worksheets/sheet1.xml";
  const far = zipSync({ ...parts, [sheet]: strToU8(strFromU8(parts[sheet]).replace('r="C3"', 'r="XFD1048576"')) });
  await expect(rowsIn(far)).rejects.toThrow("spans more than 30,000,000 cells");
  const noise = Uint8Array.from({ length: 2 ** 20 }, (_, i) => 1e9 * Math.sin(i));
  const large = Buffer.from(zipSync({ "noise.xml": noise, ...parts }));
  large.writeUInt32LE(2 ** 29, large.indexOf("PK\u0001\u0002") + 24);
  await expect(rowsIn(large)).rejects.toThrow("unpacks to more than 256 MiB");
});
