import { describeProperties } from "./suite.js";

describeProperties({ first: 7, count: 3, efforts: ["none", "quick"] });
