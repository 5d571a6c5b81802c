#include "coder.h"

#include <string.h>

#include "threads.h"

/* A matrix leaves out zeros, too. */
static inline int stored_column(Piece piece, int i) {
  return piece_value(piece, i) == 0 ? 0
         : piece.at                 ? piece_column(piece, i)
                                    : piece.first + 1;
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
      const int j = stored_column(piece, i);
      if (j > 0) {
        x[column_at(j - 1, pieces.n) + i] = piece_value(piece, i);
      }
    }
  }
}

void coder_count(Pieces pieces, int *start) {
  for (int k = 0; k < pieces.count; k++) {
    const Piece piece = pieces.piece[k];
    int own = 0;
    for (int i = 0; !piece.at && i < pieces.n; i++) {
      own += piece_value(piece, i) != 0;
    }
    start[piece.first + 1] += own;
    for (int i = 0; piece.at && i < pieces.n; i++) {
      start[stored_column(piece, i)]++;
    }
  }
  start[0] = 0; /* which has counted the rows with no entry */
  for (int j = 0; j < pieces.p; j++) {
    start[j + 1] += start[j];
  }
}

static void fill_column(Piece piece, int n, int next, int *row, double *value) {
  for (int i = 0; i < n; i++) {
    if (piece_value(piece, i) != 0) {
      row[next] = i;
      value[next++] = piece_value(piece, i);
    }
  }
}

static void fill_columns(Piece piece, int n, int *next, int *row,
                         double *value) {
  for (int i = 0; i < n; i++) {
    const int j = stored_column(piece, i);
    if (j > 0) {
      const int entry = next[j - 1]++;
      row[entry] = i;
      value[entry] = piece_value(piece, i);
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
