import { describeProperties } from "./suite.js";

// Standard effort takes the path of quick, and ten times as long, so it is rare.
const efforts = [...Array(9).fill("none"), ...Array(10).fill("quick"), "standard"];

describeProperties({ first: 100, count: 20, efforts });
