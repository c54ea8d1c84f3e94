/** Table 1 of Draguljić, Santner and Dean (2012): the best of its four methods, CoNcaD's own figure, and its seconds a start. */
export const BALLS = [
  { p: 2, n: 10, best: 0.3587, concad: 0.34, seconds: 0.29 },
  { p: 2, n: 20, best: 0.2394, concad: 0.2124, seconds: 1.31 },
  { p: 2, n: 50, best: 0.1403, concad: 0.1204, seconds: 9 },
  { p: 2, n: 100, best: 0.0789, concad: 0.0789, seconds: 59.13 },
  { p: 2, n: 200, best: 0.0539, concad: 0.0539, seconds: 302.75 },
  { p: 10, n: 10, best: Math.SQRT2, concad: 1.3027, seconds: 5.62 },
  { p: 10, n: 20, best: 1.0323, concad: 0.8364, seconds: 29.24 },
  { p: 10, n: 50, best: 0.8811, concad: 0.6747, seconds: 296.89 },
  { p: 10, n: 100, best: 0.6248, concad: 0.5838, seconds: 1915.44 },
  { p: 10, n: 200, best: 0.5235, concad: 0.516, seconds: 21107.09 },
];
