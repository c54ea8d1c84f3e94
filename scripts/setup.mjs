// Makes a fresh clone ready.
import { install, isOutOfDate } from "./install.mjs";

if (isOutOfDate()) install();
await import("./build.mjs");
