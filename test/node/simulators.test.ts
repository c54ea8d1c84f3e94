import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as node from "../../src/node/index.js";
import { column, folderWith, spacefill } from "../support/helpers.js";
import { linesOf, studyFolder, textOf } from "../support/studies.js";
import { isPosix } from "../support/system.js";

const problem = { variables: { x: [0, 1] }, outputs: ["u"] };
const rowsAt = (...xs) => xs.map((x) => ({ x }));

describe.runIf(isPosix)("programs as simulators", () => {
  test("crashes and garbled answers are failed runs", async () => {
    const script = `case $(cat) in
      *:0}) printf 'step 1\\r\\n{"u": 4, "residual": NaN}\\r\\n\\n' ;;
      *0.1}) echo "bad mesh" >&2; exit 3 ;;
      *0.2}) kill -KILL $$ ;;
      *0.3}) echo '{"u": NaN}' ;;
      *0.4}) echo '{"u": 1' ;;
    esac`;
    const { rows, summary } = await node.run(problem, rowsAt(0, 0.1, 0.2, 0.3, 0.4, 0.5), { simulator: script });
    expect(rows[0].u).toBe(4);
    const causes = [/status 3: bad mesh/, /SIGKILL/, /u must be a finite number, got "NaN"/, /not JSON/, /nothing/];
    expect(column(summary.runs.failures, "error")).toEqual(causes.map((cause) => expect.stringMatching(cause)));
    await expect(node.run(problem, rowsAt(0), { simulator: ["./no-such-program"] })).rejects.toThrow(
      "could not be started",
    );
  });

  test("values reach the program untouched by a shell", async () => {
    const folder = folderWith();
    const level = "$(echo hi); 'a' \"b\" `c`";
    const simulator = ["sh", "-c", `cat > "$0"; echo '{"u": 1}'`, join(folder, "got.json")];
    await node.run({ variables: { s: { levels: [level] } }, outputs: ["u"] }, [{ s: level }], { simulator });
    expect(JSON.parse(textOf(folder, "got.json"))).toEqual({ s: level });
  });

  test("`run` keeps the table's other columns, and makes each replicate", () => {
    const folder = studyFolder({ "d.csv": "id,y,x\n007,0,0\n008,1,1\n009,0,0\n" });
    const { stdout } = spacefill(["run", "p.yaml", "d.csv", "--simulator", "sh sim.sh"], folder);
    expect(stdout).toBe("x,y,u,v,id\n0,0,1,0,007\n1,1,,,008\n0,0,1,0,009\n");
    expect(linesOf(folder, "started.log")).toHaveLength(3);
  });
});
