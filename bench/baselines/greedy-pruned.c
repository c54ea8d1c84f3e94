// Greedy maximin with the pruning of assembly/distances/farthest.ts, on the processor's widest vectors. A tile of points
// takes in new picks only while it could hold the farthest one. That is done in 16-bit integers, and points that are too
// close to tell apart are measured in doubles. Coordinates must be within 0 and 1.
// VECTORS, the number of vectors in a tile, is given to the compiler.
#include <math.h>
#include <string.h>
#include "greedy.h"

enum { LANES = VECTOR_BYTES / 4, TILE = LANES * VECTORS, PICKS_AT_ONCE = 16, FAR = 0x60000000, DIAGONAL = 32000 };
// A lane holds a squared distance, or two coordinates.
typedef int Lanes __attribute__((vector_size(VECTOR_BYTES)));
#define EACH_LANE for (int lane = 0; lane < LANES; lane++)

#if VECTOR_BYTES == 64
#include <immintrin.h>
#define BINARY(name, a, b) (Lanes)_mm512_##name((__m512i)(a), (__m512i)(b))
#define ABOVE(x, bound) _mm512_cmpgt_epi32_mask((__m512i)(x), _mm512_set1_epi32(bound))
#elif VECTOR_BYTES == 32
#include <immintrin.h>
#define BINARY(name, a, b) (Lanes)_mm256_##name((__m256i)(a), (__m256i)(b))
#define ABOVE(x, bound) _mm256_movemask_ps((__m256)((x) > (bound)))
#else
#define BINARY(name, a, b) name(a, b)
static inline Lanes min_epi32(Lanes a, Lanes b) { return (a & (a < b)) | (b & (a >= b)); }
static inline Lanes max_epi32(Lanes a, Lanes b) { return -min_epi32(-a, -b); }
static inline Lanes madd_epi16(Lanes a, Lanes b) { return (a << 16 >> 16) * (b << 16 >> 16) + (a >> 16) * (b >> 16); }
static inline unsigned ABOVE(Lanes x, int bound) { unsigned bits = 0; EACH_LANE bits |= (x[lane] > bound) << lane; return bits; }
#endif
#define DOT(a, b) BINARY(madd_epi16, a, b)
#define LEAST(a, b) BINARY(min_epi32, a, b)

static long tiles, *contenders;
static int pairs;
// A tile has, for each vector: the pairs of coordinates, their squared length, and the least of |pick|² − 2 pick·point.
static Lanes *restrict packed;
// A probe is −2 pick, and then |pick|².
static int *restrict probes, *restrict tops, *restrict seen;
static short *restrict rounded;

static void allocate(void) {
  tiles = (count + TILE - 1) / TILE, pairs = (dimension + 1) / 2;
  packed = aligned_alloc(64, tiles * VECTORS * (pairs + 2) * sizeof(Lanes));
  tops = aligned_alloc(64, (tiles / LANES + 1) * sizeof(Lanes));
  probes = malloc(total * (pairs + 1) * sizeof(int)), rounded = calloc(TILE * dimension + 1, sizeof(short));
  seen = malloc(tiles * sizeof(int)), contenders = malloc(tiles * sizeof(long));
}

static inline Lanes *tileAt(long tile) { return packed + tile * VECTORS * (pairs + 2); }

static void pack(void) {
  const double scale = DIAGONAL / sqrt(dimension);
  const int middle = scale / 2;
  for (long tile = 0; tile < tiles; tile++) {
    const double *from = rows + tile * TILE * dimension;
    // Copies of the last point fill the last tile.
    int size = (tile < tiles - 1 ? TILE : count - tile * TILE) * dimension;
    for (int at = 0; at < size; at++) rounded[at] = (int)(from[at] * scale) - middle;
    for (int at = size; at < TILE * dimension; at++) rounded[at] = rounded[at - dimension];
    Lanes *own = tileAt(tile);
    for (int v = 0; v < VECTORS; v++) {
      Lanes length = {0};
      for (int pair = 0; pair < pairs; pair++) {
        Lanes x;
        EACH_LANE {
          int word;
          memcpy(&word, rounded + (v * LANES + lane) * dimension + 2 * pair, sizeof word);
          x[lane] = word;
        }
        if (2 * pair + 1 == dimension) x &= 0xffff;
        own[pair * VECTORS + v] = x, length += DOT(x, x);
      }
      own[pairs * VECTORS + v] = length, own[(pairs + 1) * VECTORS + v] = (Lanes){0} + FAR;
    }
  }
  for (long tile = 0; tile < (tiles / LANES + 1) * LANES; tile++) tops[tile] = tile < tiles ? FAR : -1;
  memset(seen, 0, tiles * sizeof(int));
}

static inline int catchUp(long tile, int picked, int floor) {
  Lanes *own = tileAt(tile), *lengths = own + pairs * VECTORS, *kept = lengths + VECTORS, least[VECTORS], top;
  for (int v = 0; v < VECTORS; v++) least[v] = kept[v];
  int k = seen[tile];
  do {
    for (int stop = k + PICKS_AT_ONCE < picked ? k + PICKS_AT_ONCE : picked; k < stop; k++) {
      const int *probe = probes + k * (pairs + 1);
      Lanes sums[VECTORS];
      for (int v = 0; v < VECTORS; v++) sums[v] = (Lanes){0} + probe[pairs];
      for (int pair = 0; pair < pairs; pair++)
        for (int v = 0; v < VECTORS; v++) sums[v] += DOT(own[pair * VECTORS + v], (Lanes){0} + probe[pair]);
      for (int v = 0; v < VECTORS; v++) least[v] = LEAST(least[v], sums[v]);
    }
    top = least[0] + lengths[0];
    for (int v = 1; v < VECTORS; v++) top = BINARY(max_epi32, top, least[v] + lengths[v]);
  } while (k < picked && ABOVE(top, floor - 1));
  for (int v = 0; v < VECTORS; v++) kept[v] = least[v];
  int largest = 0;
  EACH_LANE largest = top[lane] > largest ? top[lane] : largest;
  seen[tile] = k;
  return tops[tile] = largest;
}

// A point's squared distance to the nearest pick, or to an earlier one as soon as that is no more than `best`.
static double exactSquare(long index, int picked, double best) {
  double least = DBL_MAX;
  for (int k = 0; k < picked && least > best; k++) {
    const double *point = rows + index * dimension, *pick = rows + picks[k] * dimension;
    double sum = 0;
    for (int axis = 0; axis < dimension; axis++) sum += (point[axis] - pick[axis]) * (point[axis] - pick[axis]);
    if (sum < least) least = sum;
  }
  return least;
}

static long farthest(int picked) {
  // Rounding moves a distance by at most the root of the dimension.
  const double doubt = 2 * sqrt(dimension) + 0.01;
  int top = 0, floor = 0;
  long listed = 0, choice = -1;
  for (long first = 0; first < tiles; first += LANES) {
    for (unsigned bits = ABOVE(*(Lanes *)(tops + first), floor - 1); bits; bits &= bits - 1) {
      long tile = first + __builtin_ctz(bits);
      if (tops[tile] < floor || catchUp(tile, picked, floor) < floor) continue;
      contenders[listed++] = tile;
      if (tops[tile] <= top) continue;
      top = tops[tile];
      double root = fmax(sqrt(top) - doubt, 0);
      floor = root * root;
    }
  }
  double best = -1;
  for (long k = 0; k < listed; k++) {
    const Lanes *lengths = tileAt(contenders[k]) + pairs * VECTORS;
    for (int v = 0; v < VECTORS; v++) {
      for (unsigned bits = ABOVE(lengths[v] + lengths[VECTORS + v], floor - 1); bits; bits &= bits - 1) {
        long index = contenders[k] * TILE + v * LANES + __builtin_ctz(bits);
        // A lone contender needs no measuring.
        if (choice < 0) choice = index;
        if (index == choice || index >= count) continue;
        if (best < 0) best = exactSquare(choice, picked, -1);
        double square = exactSquare(index, picked, best);
        if (square > best) best = square, choice = index;
      }
    }
  }
  return choice;
}

static void choose(void) {
  pack();
  for (int i = 1; i < total; i++) {
    const Lanes *own = tileAt(picks[i - 1] / TILE) + picks[i - 1] % TILE / LANES;
    int *probe = probes + (i - 1) * (pairs + 1), lane = picks[i - 1] % LANES;
    for (int pair = 0; pair < pairs; pair++) {
      int word = own[pair * VECTORS][lane];
      probe[pair] = (unsigned short)(-2 * (short)word) | (unsigned)(-2 * (word >> 16)) << 16;
    }
    probe[pairs] = own[pairs * VECTORS][lane];
    picks[i] = farthest(i);
  }
}
