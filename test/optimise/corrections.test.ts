import { expect, test } from "vitest";
import { edited, SWITCHED_OFF } from "../../bench/suites/corrections.js";

test.each(Object.entries(SWITCHED_OFF))("the benchmark can still switch off %s", (_, edit) => {
  expect(edited(edit)).not.toContain(edit[1]);
});
