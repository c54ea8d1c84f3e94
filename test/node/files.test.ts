import { expect, test } from "vitest";
import { causeOf } from "../../src/node/files.js";

test.each([
  ["EACCES", "EACCES: permission denied, open 'a, b.csv'", "permission denied"],
  ["EPERM", "EPERM: operation not permitted, rename 'a' -> 'b'", "permission denied"],
  ["EPERM", "listen EPERM: operation not permitted 127.0.0.1:80", "permission denied"],
  ["ENOSPC", "ENOSPC: no space left on device, write", "no space left on device"],
  [undefined, "it is damaged, at line 2", "it is damaged, at line 2"],
])("%s is put in words", (code, message, words) => expect(causeOf({ code, message })).toBe(words));
