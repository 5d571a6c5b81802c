#include "coder.h"

#include <string.h>

#include "threads.h"

enum { NONE = -1 };

static inline double value_in(Piece piece, int i) {
  return piece.value ? piece.value[i] : 1;
}

static inline int column_in(Piece piece, int i) {
  const int at = piece.at ? piece.at[i] : piece.least;
  return at < piece.least || value_in(piece, i) == 0
             ? NONE
             : piece.first + (at - piece.least);
}

static bool is_whole_column(Piece piece) { return !piece.at && piece.value; }

void coder_dense(Pieces pieces, double *x) {
  if (pieces.n == 0 || pieces.p == 0) {
    return; // an empty R vector has no valid address
  }
  const size_t bytes = sizeof(double) * (size_t)pieces.n;
  int whole = 0;
  for (int k = 0; k < pieces.count; k++) {
    whole += is_whole_column(pieces.piece[k]);
  }
  if (whole < pieces.p) {
    memset(x, 0, bytes * (size_t)pieces.p);
  }
  for (int k = 0; k < pieces.count; k++) {
    const Piece piece = pieces.piece[k];
    if (is_whole_column(piece)) {
      memcpy(x + column_at(piece.first, pieces.n), piece.value, bytes);
      continue;
    }
    for (int i = 0; i < pieces.n; i++) {
      const int j = column_in(piece, i);
      if (j != NONE) {
        x[column_at(j, pieces.n) + i] = value_in(piece, i);
      }
    }
  }
}

void coder_count(Pieces pieces, int *start) {
  for (int k = 0; k < pieces.count; k++) {
    const Piece piece = pieces.piece[k];
    int own = 0;
    for (int i = 0; !piece.at && i < pieces.n; i++) {
      own += value_in(piece, i) != 0;
    }
    start[piece.first + 1] += own;
    for (int i = 0; piece.at && i < pieces.n; i++) {
      start[column_in(piece, i) + 1]++;
    }
  }
  start[0] = 0; /* which has counted the rows with no entry */
  for (int j = 0; j < pieces.p; j++) {
    start[j + 1] += start[j];
  }
}

static void fill_column(Piece piece, int n, int next, int *row, double *value) {
  for (int i = 0; i < n; i++) {
    if (value_in(piece, i) != 0) {
      row[next] = i;
      value[next++] = value_in(piece, i);
    }
  }
}

static void fill_columns(Piece piece, int n, int *next, int *row,
                         double *value) {
  for (int i = 0; i < n; i++) {
    const int j = column_in(piece, i);
    if (j != NONE) {
      const int entry = next[j]++;
      row[entry] = i;
      value[entry] = value_in(piece, i);
    }
  }
}

void coder_sparse(const Context *ctx, Pieces pieces, int *next, int *row,
                  double *value) {
  (void)ctx; /* unused without OpenMP */
  OMP(omp parallel for schedule(dynamic) num_threads(threads_for(ctx, 4.0 * pieces.n * pieces.count)))
  for (int k = 0; k < pieces.count; k++) {
    const Piece piece = pieces.piece[k];
    if (piece.at) {
      fill_columns(piece, pieces.n, next, row, value);
    } else {
      fill_column(piece, pieces.n, next[piece.first], row, value);
    }
  }
}
