import type { Sketch } from "../../records.js";

/** Without lanes, small integers are no quicker than doubles, so the twin works on the rows themselves. */
export function drawSketch(_sketch: Sketch): void {}
