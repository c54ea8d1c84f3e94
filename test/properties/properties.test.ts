import { describeProperties } from "./suite.js";

describeProperties({ first: 0, count: 3, efforts: ["none", "quick"] });
