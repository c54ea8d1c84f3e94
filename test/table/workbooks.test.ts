// What a workbook shows otherwise than it holds.
import { utils, write } from "@e965/xlsx";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { readColumns } from "../../src/table/columns.js";
import { writeTable } from "../../src/table/formats.js";
import { readRuns } from "../../src/table/problem-columns.js";
import { column } from "../support/helpers.js";
import { carried, opened, tableFile } from "../support/tables.js";

const OVEN = {
  variables: {
    heat: { min: 0, max: 200, unit: "°C" },
    filler: { min: 0, max: 40, optional: true, unit: "%" },
    time: [1, 60],
  },
  outputs: ["yield"],
};

async function runsIn(content, problem = OVEN, options = {}) {
  const { table, warnings } = await opened(content, { expected: Object.keys(problem.variables), ...options });
  return { rows: readRuns(table, problem, "required"), warnings };
}

function workbook(rows, more = {}, bookType = "xlsx") {
  return write(utils.book_new(Object.assign(utils.aoa_to_sheet(rows), more), "Runs"), { type: "buffer", bookType });
}

/** A workbook with the text of its parts changed. */
const edited = (bytes, edit) =>
  zipSync(
    Object.fromEntries(Object.entries(unzipSync(bytes)).map(([name, part]) => [name, strToU8(edit(strFromU8(part)))])),
  );

const HEADER = ["heat", "filler", "time", "yield"];

describe("merged cells", () => {
  test("each row has the value", async () =>
    expect(column((await runsIn(tableFile("merged.xlsx"))).rows, "filler")).toEqual([20, 20, 20, 35, 35, 35]));

  test.each(["xlsx", "xlsb", "xls", "ods"])("in %s, a title, a tall row and a note make no runs", async (format) => {
    const rows = [
      ["Oven trial"],
      HEADER,
      [100, 20, 5, 41],
      [],
      [110, 30, 7, 50],
      [120, null, 9, 60],
      ["Made on Monday: by hand"],
    ];
    const merges = ["A1:D1", "A3:A4", "B3:B4", "C3:C4", "D3:D4", "B5:B6", "A7:D8"].map((range) =>
      utils.decode_range(range),
    );
    expect((await runsIn(workbook(rows, { "!merges": merges }, format))).rows.map(Object.values)).toEqual([
      [100, 20, 5, 41],
      [110, 30, 7, 50],
      [120, 30, 9, 60],
    ]);
  });
});

test("a number that is merged across columns is not the value of each", async () => {
  const across = (range, row) =>
    runsIn(workbook([HEADER, [100, 20, 5, 41], row], { "!merges": [utils.decode_range(range)] }));
  await expect(across("A3:B3", [30, null, 6, 50])).rejects.toThrow('("filler"): the cell is merged with a number');
  await expect(across("A3:D3", [2024])).rejects.toThrow("the cell is empty");
});

describe("what is hidden", () => {
  const ods = (edit) => edited(workbook([HEADER, [100, 20, 5, 41], [110, 30, 6, 50]], {}, "ods"), edit);

  test("rows are read, and named", async () => {
    const { rows, warnings } = await runsIn(tableFile("hidden-rows.xlsx"));
    expect([rows.length, warnings]).toEqual([8, [expect.stringContaining("rows 4 and 5 are hidden")]]);
    let count = 0;
    const filtered = ods((xml) =>
      xml.replace(/<table:table-row\b/g, (tag) => (++count === 3 ? `${tag} table:visibility="filter"` : tag)),
    );
    const binary = workbook(
      [HEADER, [100, 20, 5, 41], [110, 30, 6, 50]],
      { "!rows": [{}, {}, { hidden: true }] },
      "xlsb",
    );
    for (const content of [filtered, binary])
      expect((await runsIn(content)).warnings.join()).toContain("row 3 is hidden");
  });

  test("a sheet is read only if it is named", async () => {
    const yields = async (sheet) =>
      column((await runsIn(tableFile("hidden-sheet.xlsx"), OVEN, { sheet })).rows, "yield");
    expect([await yields(), await yields("Old")]).toEqual([
      [41, 55, 62, 70, 66, 81, 33, 38],
      [0, 0, 0],
    ]);
    const book = utils.book_new(utils.aoa_to_sheet([["See the other sheet"]]), "Cover");
    utils.book_append_sheet(book, utils.aoa_to_sheet([HEADER, [100, 20, 5, 41]]), "Runs");
    utils.book_set_sheet_visibility(book, 1, 1);
    for (const bookType of ["xlsx", "xlsb", "xls"])
      await expect(runsIn(write(book, { type: "buffer", bookType }))).rejects.toThrow('"Runs", which is hidden');
    await expect(runsIn(ods((xml) => xml.replace('table:display="true"', 'table:display="false"')))).rejects.toThrow(
      "every sheet is hidden",
    );
  });
});

describe("percentages", () => {
  const percent = (v) => ({ t: "n", v, z: "0%" });
  const withYields = (...cells) => workbook([HEADER, ...cells.map((cell, i) => [100 + i * i, 20, 5, cell])]);

  test("beside numbers that are in percent too they are refused, unless the output has that unit", async () => {
    for (const content of [tableFile("percent-cells.xlsx"), withYields(41, 55, 62, 70, "66%", "81%")]) {
      await expect(runsIn(content)).rejects.toThrow(/"yield".*\d\d% in row \d.*62 in row 4/);
      const { rows, warnings } = await runsIn(content, { ...OVEN, outputs: { yield: { unit: "%" } } });
      expect([column(rows, "yield").slice(0, 6), warnings]).toEqual([[41, 55, 62, 70, 66, 81], []]);
    }
  });

  test("in that unit, a bare number that may be a share is named", async () => {
    const { warnings } = await runsIn(withYields(percent(0.62), 0.45), { ...OVEN, outputs: { yield: { unit: "%" } } });
    expect(warnings).toEqual([expect.stringContaining("is read as 0.45%")]);
  });

  test("a mixed column that is only carried along keeps its signs", async () =>
    expect(await carried(withYields(62, percent(0.81)), ["heat"])).toMatch(/,62\n.*,81%\n$/));

  test("beside shares they are named, and alone they are shares", async () => {
    const mixed = await runsIn(withYields(0.62, percent(0.81)));
    expect([column(mixed.rows, "yield"), mixed.warnings]).toEqual([
      [0.62, 0.81],
      [expect.stringContaining('"yield" mixes')],
    ]);
    const alone = await runsIn(withYields(0, percent(0.62), percent(0.81)));
    expect([column(alone.rows, "yield"), alone.warnings]).toEqual([[0, 0.62, 0.81], []]);
  });
});

test("text that looks like an escape, or needs one, survives", async () => {
  const texts = ["a_x000A_b", "_x005F_", "_x000a_x000B_", "_x0041\u000bz", "a\rb", "a\nb\tc", "a\ufffdb"];
  const { table } = await opened(
    await writeTable(
      "xlsx",
      ["_x0041_", "n"],
      texts.map((text, i) => [text, i * i]),
    ),
  );
  expect(readColumns(table, [{ name: "_x0041_", isText: true }]).cells[0]).toEqual(texts);
  expect(
    await carried(
      workbook(
        [
          ["n", "kind"],
          [1, "a_x000A_b"],
        ],
        {},
        "ods",
      ),
      ["n"],
    ),
  ).toBe("n,kind\n1,a_x000A_b\n");
});

test.each([
  ...[27, 30, 31, 36, 50, 55, 57, 58, 72, 81].map((id) => [id, 45_356, "2024-03-05"]),
  ...[32, 33].map((id) => [id, 0.5, "12:00:00"]),
])("the built-in format %i shows a date or a time", async (id, value, text) => {
  const cell = { t: "n", v: value, z: "m/d/yy" };
  const content = edited(
    workbook([
      ["n", "day"],
      [1, cell],
      [5, cell],
    ]),
    (xml) => xml.replace('numFmtId="14"', `numFmtId="${id}"`),
  );
  expect(await carried(content, ["n"])).toBe(`n,day\n1,${text}\n5,${text}\n`);
});

test.each(["#SPILL!", "#CALC!", "#BLOCKED!", "#GETTING_DATA", "#WERT!", "#¡VALOR!", "#NV", "Err:502"])(
  "%s is no result, and no setting",
  async (error) => {
    const inBook = (row) => edited(workbook([HEADER, [100, 20, 5, 41], row]), (xml) => xml.replace("#REF!", error));
    const inText = (row) => `${HEADER}\n100,20,5,41\n${row.map((cell) => (cell.t ? error : cell))}\n`;
    // A workbook holds its errors in English.
    for (const content of error.includes("¡") ? [inText] : [inBook, inText]) {
      expect(column((await runsIn(content([110, 30, 6, { t: "e", v: 23 }]))).rows, "yield")).toEqual([41, NaN]);
      await expect(runsIn(content([110, { t: "e", v: 23 }, 6, 50]))).rejects.toThrow(
        `expected a number, got "${error}"`,
      );
    }
  },
);

describe("UTF-8 that a spreadsheet has read as Windows-1252", () => {
  const garbled = (text) =>
    Buffer.from(text)
      .toString("latin1")
      .replace(/[\x80-\x9f]/g, (code) => ({ "\x85": "…", "\x9f": "Ÿ" })[code] ?? code);
  const problem = {
    variables: {
      heat: { min: 0, max: 200, unit: "°C" },
      Größe: { min: 0, max: 9, unit: "Å²" },
      kind: { levels: ["qualità", "水"] },
    },
    outputs: [],
  };

  test.each([
    "\ufeffheat (°C),Größe (Å²),kind\n80,1,qualità\n90,2,水\n",
    "heat,Größe,kind\n°C,Å²,\n80,1,qualità\n90,2,水\n",
    "heat,Größe,kind\n80 °C,1,qualità\n90 °C,2,水\n",
  ])("%j is recognised", async (text) => {
    expect((await runsIn(text, problem)).warnings).toEqual([]);
    for (const content of [garbled(text), garbled(garbled(text))]) {
      const { rows, warnings } = await runsIn(content, problem);
      expect(rows.map(Object.values)).toEqual([
        [80, 1, "qualità"],
        [90, 2, "水"],
      ]);
      expect(warnings).toEqual([expect.stringContaining("has taken UTF-8 for Windows-1252")]);
    }
  });

  test("sound names are left alone", async () => {
    const names = ["Å³", "Maß²", "Ø°", "SÃO", "MAÇÃ", "« été\u202f»", "µ±"];
    expect((await opened(`${names}\n${names.map((_, j) => j)}`)).table.names).toEqual(
      names.map((name) => name.replace("\u202f", " ")),
    );
  });
});
