// Brute-force greedy maximin from the first point: the native baseline. Build it with -O3 -march=native.
// Usage: greedy FILE COUNT DIMENSION PICKS, where FILE has the points as doubles, row by row.
// For each line of standard input it runs that many times, and prints the milliseconds a run and the picks.
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// The compiler makes one AVX-512 register of this, or two of AVX2.
typedef double Lanes __attribute__((vector_size(64)));
typedef long long Mask __attribute__((vector_size(64)));

#define BLEND(mask, yes, no) (((Mask)(yes) & (mask)) | ((Mask)(no) & ~(mask)))

// Points are stored in blocks of eight, coordinate by coordinate. Four blocks are under way at once.
enum { LANES = 8, UNROLLED = 4 };

static void pack(const double *rows, long count, int dimension, long blocks, Lanes *packed, Lanes *room) {
  for (long i = 0; i < blocks * LANES; i++) {
    const double *row = rows + (i < count ? i : 0) * dimension;
    for (int axis = 0; axis < dimension; axis++) packed[i / LANES * dimension + axis][i % LANES] = row[axis];
    room[i / LANES][i % LANES] = DBL_MAX;
  }
}

// Lowers each point's squared distance to the picks, and returns the first point that has the largest.
static long farthest(const Lanes *packed, long blocks, int dimension, const double *pick, Lanes *room) {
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

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  long count = atol(argv[2]), blocks = (count + LANES * UNROLLED - 1) / (LANES * UNROLLED) * UNROLLED;
  int dimension = atoi(argv[3]), total = atoi(argv[4]);
  double *rows = malloc(count * dimension * sizeof(double));
  FILE *file = fopen(argv[1], "rb");
  if (!file || fread(rows, dimension * sizeof(double), count, file) != (size_t)count) return 2;
  Lanes *packed = aligned_alloc(64, blocks * dimension * sizeof(Lanes)), *room = aligned_alloc(64, blocks * sizeof(Lanes));
  long *picks = calloc(total, sizeof(long));

  for (int calls; scanf("%d", &calls) == 1; fflush(stdout)) {
    double start = milliseconds();
    for (int call = 0; call < calls; call++) {
      pack(rows, count, dimension, blocks, packed, room);
      for (int i = 1; i < total; i++) picks[i] = farthest(packed, blocks, dimension, rows + picks[i - 1] * dimension, room);
    }
    printf("%.6f", (milliseconds() - start) / calls);
    for (int i = 0; i < total; i++) printf(" %ld", picks[i]);
    printf("\n");
  }
}
