#include "coder.h"

#include <string.h>

#include "context.h"

enum { NONE = -1 };

static inline double value_in(Piece piece, int i) {
  return piece.value ? piece.value[i] : 1;
}

static inline int column_in(Piece piece, int i) {
  const int at = piece.at ? piece.at[i] : 0;
  return at < 0 || value_in(piece, i) == 0 ? NONE : piece.first + at;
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
    for (int i = 0; i < pieces.n; i++) {
      const int j = column_in(pieces.piece[k], i);
      start[j + 1] += j != NONE;
    }
  }
  for (int j = 0; j < pieces.p; j++) {
    start[j + 1] += start[j];
  }
}

void coder_sparse(Pieces pieces, int *next, int *row, double *value) {
  for (int k = 0; k < pieces.count; k++) {
    for (int i = 0; i < pieces.n; i++) {
      const int j = column_in(pieces.piece[k], i);
      if (j != NONE) {
        row[next[j]] = i;
        value[next[j]++] = value_in(pieces.piece[k], i);
      }
    }
  }
}
