// What the C baselines for greedy maximin share. Each starts from the first point, and is built with -O3 -march=native.
// Usage: PROGRAM FILE COUNT DIMENSION PICKS, where FILE has the points as doubles, row by row.
// For each line of standard input it runs that many times, and prints the milliseconds a run and the picks.
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// GCC makes slow code of vectors that are wider than the processor's.
#if defined(__AVX512BW__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

static long count;
static int dimension, total;
static double *rows;
static long *picks;

// Each baseline defines these. Only the second is timed, and it lays out the points itself.
static void allocate(void);
static void choose(void);

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  count = atol(argv[2]), dimension = atoi(argv[3]), total = atoi(argv[4]);
  rows = malloc(count * dimension * sizeof(double));
  FILE *file = fopen(argv[1], "rb");
  if (!file || fread(rows, dimension * sizeof(double), count, file) != (size_t)count) return 2;
  picks = calloc(total, sizeof(long));
  allocate();

  for (int calls; scanf("%d", &calls) == 1; fflush(stdout)) {
    double start = milliseconds();
    for (int call = 0; call < calls; call++) choose();
    printf("%.6f", (milliseconds() - start) / calls);
    for (int i = 0; i < total; i++) printf(" %ld", picks[i]);
    printf("\n");
  }
}
