# Sums over the released rows of each cluster. A cluster's score at any
# coefficients follows from its score at the summary's origin b and its Hessian:
#
#   s_g(beta) = s_g(b) + H_g (beta - b).
#
# The `clusters` are NULL for a fit to independent rows, and otherwise a list of
#
# keys      a number for each identifier so far; see src/clusters.h
# buckets   0; or, once there are too many keys to keep, how many buckets they
#           are hashed into. A union of clusters is itself a cluster
# whole     flag: whether each has all of H_g, or only two of its vectors
# sums      NULL, or their `weight`, `score` and `hess`, as in src/clusters.h.
#           The latest clusters may have none yet
#
# Each row of a Block then has its key as `cluster`.

clusters_part <- new_part(
  new = function(start) list(clusters = NULL),
  admit = function(record, batch) {
    if (!is.null(batch$block$cluster)) {
      own <- record$clusters %||%
        list(keys = numeric(), buckets = 0, whole = TRUE)
      list(clusters = with_keys(own, batch$block$cluster, record))
    }
  },
  discount = function(record, factor) {
    if (is_clustered(record)) with_cluster_weight(record, factor)["clusters"]
  },
  widen = function(record, map) {
    if (!is.null(record$clusters$sums)) {
      list(clusters = widened_clusters(record$clusters, map, record))
    }
  },
  recentre = function(record, centre) {
    if (!is.null(record$clusters$sums)) {
      shift <- centre - record$centre
      list(clusters = shifted_clusters(record$clusters, shift, record))
    }
  },
  merge = function(record, other) {
    if (is_clustered(record)) {
      list(clusters = merged_clusters(record$clusters, other$clusters, record))
    }
  },
  flip = function(record, mirror) {
    clusters <- record$clusters
    if (!is.null(clusters$sums)) {
      clusters$sums$score <- -clusters$sums$score
      list(clusters = clusters)
    }
  },
  migrate = function(record, from) if (from < 4) list(clusters = NULL),
  ignores = "absorb"
)

#' Whether a record's rows come in clusters
#' @param record Record.
#' @noRd
is_clustered <- function(record) !is.null(record$clusters)

#' Whether a record keeps its rows' scores, for the meat of a sandwich
#' @param record Record.
#' @noRd
keeps_scores <- function(record) record$meat || is_clustered(record)

#' The number of clusters, or of their buckets
#' @param clusters List, a record's `clusters`.
#' @noRd
slot_count <- function(clusters) max(clusters$buckets, length(clusters$keys))

#' The place of each key among them
#' @inheritParams slot_count
#' @param keys Double vector.
#' @noRd
slots_of <- function(clusters, keys) {
  count <- clusters$buckets
  if (count == 0) {
    return(match(keys, clusters$keys))
  }
  as.integer(keys * (count / 2^53)) + 1L
}

#' For each cluster that has sums, a key that leads to it
#' @inheritParams slot_count
#' @noRd
summed_keys <- function(clusters) {
  own <- seq_along(clusters$sums$weight)
  count <- clusters$buckets
  if (count == 0) clusters$keys[own] else (own - 1) * (2^53 / count)
}

#' For each column of Z, the intercept that absorbs its centring
#' @param record Record.
#' @noRd
each_anchor <- \(record) rep_len(anchors(record), length(record$centre))

#' New sums for every slot of some clusters: see src/glue_clusters.c
#' @inheritParams slot_count
#' @param record Record.
#' @param from List like `clusters`, whose sums are carried over.
#' @param ... The routine's other arguments, named.
#' @noRd
summed <- function(clusters, record, from = clusters, ...) {
  .Call(C_cluster_sums, list(
    engine = no_engine, anchor = each_anchor(record), whole = clusters$whole,
    count = slot_count(clusters), sums = from$sums,
    into = slots_of(clusters, summed_keys(from)), ...
  ))
}

#' The most numbers that the clusters' Hessians may take
#' @param record Record.
#' @noRd
cluster_cells <- function(record) {
  min(tuning$cluster_cells, record$control$max_memory / 32)
}

#' Clusters with more keys, and no more detail than there is room for
#' @inheritParams summed
#' @param keys Double vector.
#' @noRd
with_keys <- function(clusters, keys, record) {
  if (clusters$buckets == 0) {
    clusters$keys <- unique(c(clusters$keys, keys))
  }
  # Spare columns come and go as a fit is read, so they must not count.
  d <- length(record$centre) - copies_of(record) * sum(!nzchar(record$columns))
  count <- slot_count(clusters)
  cells <- cluster_cells(record)
  most <- max(min(tuning$clusters, cells / (2 * d)), tuning$least_buckets)
  if (count > most || max(count, tuning$least_buckets) * d^2 / 2 > cells) {
    clusters <- thin_clusters(clusters, record)
  }
  if (count > most) {
    buckets <- min(tuning$buckets, 2^floor(log2(most)))
    clusters <- hashed_clusters(clusters, buckets, record)
  }
  clusters
}

#' Where the entries of a symmetric matrix are in its packed upper triangle
#' @param j,k Integer vectors.
#' @noRd
packed_at <- function(j, k) pmax(j, k) * (pmax(j, k) - 1) / 2 + pmin(j, k)

#' The reverse: the row `j` and the column `k` of each packed entry
#' @param d Number, the order of the matrix.
#' @noRd
packed_pairs <- \(d) list(j = sequence(seq_len(d)), k = rep(seq_len(d), 1:d))

#' Clusters that keep only two vectors of each Hessian
#' @inheritParams summed
#' @noRd
thin_clusters <- function(clusters, record) {
  if (clusters$whole && !is.null(clusters$sums)) {
    all <- seq_along(record$centre)
    rows <- packed_at(c(each_anchor(record), all), c(all, all))
    clusters$sums$hess <- clusters$sums$hess[rows, , drop = FALSE]
  }
  replace(clusters, "whole", FALSE)
}

#' Clusters that are hashed into fewer buckets
#' @inheritParams summed
#' @param buckets Number, a power of two.
#' @noRd
hashed_clusters <- function(clusters, buckets, record) {
  new <- list(keys = numeric(), buckets = buckets, whole = clusters$whole)
  new$sums <- if (!is.null(clusters$sums)) summed(new, record, clusters)
  new
}

#' The clusters of two fits; those that both have are added
#' @param first,second Lists, their `clusters`.
#' @param record Record.
#' @noRd
merged_clusters <- function(first, second, record) {
  buckets <- setdiff(c(first$buckets, second$buckets), 0)
  both <- list(
    keys = if (length(buckets)) numeric() else first$keys,
    buckets = if (length(buckets)) min(buckets) else 0,
    whole = first$whole && second$whole
  )
  both <- with_keys(both, second$keys, record)
  each <- lapply(list(first, second), function(own) {
    summed(both, record, if (both$whole) own else thin_clusters(own, record))
  })
  c(both, list(sums = Map(`+`, each[[1]], each[[2]])))
}

#' Clusters with the columns of a Map
#' @inheritParams summed
#' @param map Map.
#' @noRd
widened_clusters <- function(clusters, map, record) {
  d <- length(map$from)
  old <- seq_along(record$centre)
  # With spare columns, they may take four times their room.
  if (slot_count(clusters) * d^2 / 2 > 4 * cluster_cells(record)) {
    clusters <- thin_clusters(clusters, record)
  }
  hess <- clusters$sums$hess
  mapped <- \(x, by) matrix(by(x, map), d)
  clusters$sums$score <- mapped(clusters$sums$score, map_sums)
  clusters$sums$hess <- if (!clusters$whole && !is.null(map$shear)) {
    first <- hess[old, , drop = FALSE]
    rbind(
      sheared_sums(first, map$shear),
      sheared_squares(first, hess[-old, , drop = FALSE], map$shear)
    )
  } else if (!clusters$whole) {
    rbind(
      mapped(hess[old, , drop = FALSE], map_powers),
      mapped(hess[-old, , drop = FALSE], map_powers)
    )
  } else if (is.null(map$mix %||% map$shear)) {
    new <- packed_pairs(d)
    pick(hess, packed_at(map$from[new$j], map$from[new$k]))
  } else {
    places <- outer(old, old, packed_at)
    matrix(apply(hess, 2, function(own) {
      half <- mapped(matrix(own[places], length(old)), map_sums)
      mapped(t(half), map_sums)[upper.tri(diag(d), TRUE)]
    }), ncol = ncol(hess))
  }
  clusters
}

#' Clusters whose columns have each lost a number
#' @inheritParams summed
#' @param shift Double vector.
#' @noRd
shifted_clusters <- function(clusters, shift, record) {
  anchor <- each_anchor(record)
  score <- clusters$sums$score
  hess <- clusters$sums$hess
  rows <- function(x, which) x[which, , drop = FALSE]
  clusters$sums$score <- score - shift * rows(score, anchor)
  if (clusters$whole) {
    at <- packed_pairs(length(shift))
    own <- which(shift[at$j] != 0 | shift[at$k] != 0)
    j <- at$j[own]
    k <- at$k[own]
    entry <- function(j, k) rows(hess, packed_at(j, k))
    hess[own, ] <- entry(j, k) - shift[k] * entry(j, anchor[k]) -
      shift[j] * (entry(anchor[j], k) - shift[k] * entry(anchor[j], anchor[k]))
  } else {
    before <- rows(hess, seq_along(shift))
    first <- before - shift * rows(before, anchor)
    squares <- rows(hess, -seq_along(shift)) - shift * (before + first)
    hess <- rbind(first, squares)
  }
  clusters$sums$hess <- hess
  clusters
}

#' A record whose clusters' sums are multiplied by a number; 0 empties them
#' @param record Record.
#' @param factor Number.
#' @noRd
with_cluster_weight <- function(record, factor) {
  sums <- record$clusters$sums
  if (!is.null(sums)) {
    record$clusters$sums <- if (factor > 0) lapply(sums, `*`, factor)
  }
  record
}

#' Replace the clusters
#' @param record Record.
#' @param clusters List, or `NULL` where they are not needed.
#' @noRd
with_clusters <- \(record, clusters) replace(record, "clusters", list(clusters))
