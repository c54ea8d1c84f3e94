import { writeFileSync } from "node:fs";
import { toJSONSchema } from "zod/mini";
import { problemSchema } from "../src/problem/schema.js";

const schema = { title: "spacefill problem", ...toJSONSchema(problemSchema(false), { target: "draft-7" }) };
writeFileSync("dist/problem.schema.json", `${JSON.stringify(schema, null, 2)}\n`);
