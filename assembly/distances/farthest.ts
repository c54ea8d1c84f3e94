// Greedy maximin that measures almost no distance exactly. A point's squared distance to the nearest pick only
// falls, so a tile whose distances were small when it was last looked at is left alone. The other
// tiles are brought up to date in the sketch, and only points that the sketch cannot tell from the best are
// measured. The picks are those of brute force.
import { f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { pairsOf, Sketch, tileAt } from "./sketch";

/** Above any squared distance in the sketch, and still so when a point's squared length is taken off or added. */
const FAR = 0x60000000;
/** A tile takes in so many picks before it is checked for having fallen behind the best. */
const PICKS_AT_ONCE = 16;

@inline function wordAt(words: usize, index: i32): usize {
  return words + (<usize>index << 2);
}

@inline function addProducts(sum: v128, coordinates: v128, pair: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(coordinates, pair));
}

@inline function largestLane(x: v128): i32 {
  const half = i32x4.max_s(x, v128.shuffle<i32>(x, x, 2, 3, 0, 1));
  return max(i32x4.extract_lane(half, 0), i32x4.extract_lane(half, 1));
}

/** A probe is a pick p in the form that ‖x − p‖² = ‖x‖² − 2p·x + ‖p‖² needs: −2p, and then ‖p‖². */
function writeProbe(sketch: Sketch, index: i32, probe: usize): void {
  const pairs = pairsOf(sketch), word = wordAt(tileAt(sketch, index >> 4), index & 15);
  let length = 0;
  for (let axis = 0; axis < 2 * pairs; axis++) {
    const x = <i32>load<i16>(word + (<usize>(axis >> 1) << 6) + (<usize>(axis & 1) << 1));
    store<i16>(probe + (<usize>axis << 1), -2 * x);
    length += x * x;
  }
  setI32(probe, pairs, length);
}

/** Takes picks into a tile's sketched distances until it has seen all or its largest is below `floor`; returns the largest. */
function catchUp(sketch: Sketch, tile: i32, picked: i32, floor: i32): i32 {
  const pairs = pairsOf(sketch), start = tileAt(sketch, tile), end = start + (<usize>pairs << 6);
  const squares = wordAt(sketch.sketchedSquares, tile << 4);
  let la = i32x4.splat(0), lb = la, lc = la, ld = la;
  for (let at = start; at < end; at += 64) {
    la = addProducts(la, v128.load(at), v128.load(at)), lb = addProducts(lb, v128.load(at, 16), v128.load(at, 16));
    lc = addProducts(lc, v128.load(at, 32), v128.load(at, 32)), ld = addProducts(ld, v128.load(at, 48), v128.load(at, 48));
  }
  let seen = i32At(sketch.tileSeen, tile), probe = wordAt(sketch.probes, seen * (pairs + 1));
  let ra = i32x4.splat(FAR), rb = ra, rc = ra, rd = ra;
  if (seen > 0) {
    ra = i32x4.sub(v128.load(squares), la), rb = i32x4.sub(v128.load(squares, 16), lb);
    rc = i32x4.sub(v128.load(squares, 32), lc), rd = i32x4.sub(v128.load(squares, 48), ld);
  }
  let top: i32;
  do {
    for (const stop = min(seen + PICKS_AT_ONCE, picked); seen < stop; seen++, probe += 4) {
      let a = v128.load32_splat(wordAt(probe, pairs)), b = a, c = a, d = a;
      for (let at = start; at < end; at += 64, probe += 4) {
        const pair = v128.load32_splat(probe);
        a = addProducts(a, v128.load(at), pair), b = addProducts(b, v128.load(at, 16), pair);
        c = addProducts(c, v128.load(at, 32), pair), d = addProducts(d, v128.load(at, 48), pair);
      }
      ra = i32x4.min_s(ra, a), rb = i32x4.min_s(rb, b), rc = i32x4.min_s(rc, c), rd = i32x4.min_s(rd, d);
    }
    const a = i32x4.add(ra, la), b = i32x4.add(rb, lb), c = i32x4.add(rc, lc), d = i32x4.add(rd, ld);
    v128.store(squares, a), v128.store(squares, b, 16), v128.store(squares, c, 32), v128.store(squares, d, 48);
    top = largestLane(i32x4.max_s(i32x4.max_s(a, b), i32x4.max_s(c, d)));
  } while (seen < picked && top >= floor);
  setI32(sketch.tileSeen, tile, seen);
  setI32(sketch.tileTops, tile, top);
  return top;
}

/** A point's exact squared distance to the nearest pick, or an earlier one as soon as that is no more than `best`. */
function measureNearest(sketch: Sketch, index: i32, picks: usize, picked: i32, best: f64): f64 {
  const dimension = sketch.dimension, point = skip(sketch.rows, index * dimension);
  let seen = i32At(sketch.seen, index), nearest = seen > 0 ? f64At(sketch.nearestSquares, index) : Infinity;
  for (; seen < picked && nearest > best; seen++) {
    const pick = skip(sketch.rows, i32At(picks, seen) * dimension);
    let sum = 0.0;
    for (let axis = 0; axis < dimension; axis++) {
      const difference = f64At(point, axis) - f64At(pick, axis);
      sum += difference * difference;
    }
    if (sum < nearest) nearest = sum;
  }
  setI32(sketch.seen, index, seen);
  setF64(sketch.nearestSquares, index, nearest);
  return nearest;
}

/** One bit for each of sixteen words that is at least `floor`. */
@inline function atLeast(words: usize, floor: i32): i32 {
  const below = i32x4.splat(floor - 1);
  return i8x16.bitmask(i8x16.narrow_i16x8_s(
    i16x8.narrow_i32x4_s(i32x4.gt_s(v128.load(words), below), i32x4.gt_s(v128.load(words, 16), below)),
    i16x8.narrow_i32x4_s(i32x4.gt_s(v128.load(words, 32), below), i32x4.gt_s(v128.load(words, 48), below)),
  ));
}

/** The first point that is farthest from the picks; −1 if all coincide with one. */
function findFarthest(sketch: Sketch, picks: usize, picked: i32): i32 {
  const count = sketch.count, tiles = (count + 15) >> 4, tops = sketch.tileTops;
  const doubt = 2 * sqrt(<f64>sketch.dimension) + 0.01;
  // A point whose sketched square is below `floor` is nearer to a pick than the one whose sketched square is `top`.
  let top = 0, floor = 0, listed = 0;
  for (let first = 0; first < tiles; first += 16) {
    for (let bits = atLeast(wordAt(tops, first), floor); bits != 0; bits &= bits - 1) {
      const tile = first + ctz(bits);
      if (i32At(tops, tile) < floor) continue;
      const own = catchUp(sketch, tile, picked, floor);
      if (own < floor) continue;
      setI32(sketch.contenders, listed++, tile);
      if (own <= top) continue;
      top = own;
      const root = max(sqrt(<f64>top) - doubt, 0);
      floor = <i32>(root * root);
    }
  }

  let best = 0.0, choice = -1;
  for (let k = 0; k < listed; k++) {
    const first = i32At(sketch.contenders, k) << 4;
    for (let bits = atLeast(wordAt(sketch.sketchedSquares, first), floor); bits != 0; bits &= bits - 1) {
      const index = first + ctz(bits);
      if (index >= count) break;
      const nearest = measureNearest(sketch, index, picks, picked, best);
      if (nearest > best) best = nearest, choice = index;
    }
  }
  return choice;
}

/**
 * Greedy maximin (Kennard and Stone 1969): each pick is the first point that is farthest from the picks so far.
 * picks[0..given) are fixed, and given ≥ 1. Returns the number of picks, which is less than `total` if distinct
 * points run out. It goes on from a call that made `done`.
 */
export function selectFarthest(sketch: Sketch, picks: usize, given: i32, done: i32, total: i32): i32 {
  const tiles = (sketch.count + 15) >> 4;
  if (done == 0) {
    for (let tile = 0; tile < ((tiles + 15) & ~15); tile++) setI32(sketch.tileTops, tile, tile < tiles ? FAR : -1);
    memory.fill(sketch.tileSeen, 0, <usize>tiles << 2);
    memory.fill(sketch.seen, 0, <usize>sketch.count << 2);
  }
  for (let picked = done; picked < total; picked++) {
    const choice = picked < given ? i32At(picks, picked) : findFarthest(sketch, picks, picked);
    if (choice < 0) return picked;
    setI32(picks, picked, choice);
    writeProbe(sketch, choice, wordAt(sketch.probes, picked * (pairsOf(sketch) + 1)));
  }
  return total;
}
