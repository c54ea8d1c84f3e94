// Greedy maximin by brute force.
#include "greedy.h"

typedef double Lanes __attribute__((vector_size(VECTOR_BYTES)));
typedef long long Mask __attribute__((vector_size(VECTOR_BYTES)));

#define BLEND(mask, yes, no) (((Mask)(yes) & (mask)) | ((Mask)(no) & ~(mask)))

// Points are stored in blocks of one vector, coordinate by coordinate. Four blocks are under way at once.
enum { LANES = VECTOR_BYTES / 8, UNROLLED = 4 };

static long blocks;
static Lanes *restrict packed, *restrict room;

static void allocate(void) {
  blocks = (count + LANES * UNROLLED - 1) / (LANES * UNROLLED) * UNROLLED;
  packed = aligned_alloc(64, blocks * dimension * sizeof(Lanes)), room = aligned_alloc(64, blocks * sizeof(Lanes));
}

static void pack(void) {
  for (long i = 0; i < blocks * LANES; i++) {
    const double *row = rows + (i < count ? i : 0) * dimension;
    for (int axis = 0; axis < dimension; axis++) packed[i / LANES * dimension + axis][i % LANES] = row[axis];
    room[i / LANES][i % LANES] = DBL_MAX;
  }
}

// Lowers each point's squared distance to the picks, and returns the first point that has the largest.
static long farthest(const double *pick) {
  Lanes best[UNROLLED] = {0};
  Mask where[UNROLLED] = {0};
  for (long block = 0; block < blocks; block += UNROLLED) {
    Lanes sums[UNROLLED] = {0};
    for (int axis = 0; axis < dimension; axis++) {
      for (int k = 0; k < UNROLLED; k++) {
        Lanes gap = packed[(block + k) * dimension + axis] - pick[axis];
        sums[k] += gap * gap;
      }
    }
    for (int k = 0; k < UNROLLED; k++) {
      Lanes least = (Lanes)BLEND(sums[k] < room[block + k], sums[k], room[block + k]);
      room[block + k] = least;
      Mask wins = least > best[k];
      best[k] = (Lanes)BLEND(wins, least, best[k]);
      where[k] = BLEND(wins, (Mask){0} + block, where[k]);
    }
  }
  double top = -1;
  long choice = 0;
  for (int k = 0; k < UNROLLED; k++) {
    for (int lane = 0; lane < LANES; lane++) {
      long index = (where[k][lane] + k) * LANES + lane;
      if (best[k][lane] > top || (best[k][lane] == top && index < choice)) top = best[k][lane], choice = index;
    }
  }
  return choice;
}

static void choose(void) {
  pack();
  for (int i = 1; i < total; i++) picks[i] = farthest(rows + picks[i - 1] * dimension);
}
