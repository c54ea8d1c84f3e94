import { describeProperties } from "./suite.js";

describeProperties({ first: 0, count: 5, efforts: ["none", "quick"] });
