# Cluster-robust variances, as in Liang and Zeger's sandwich. With s_g the sum
# of the scores of cluster g, the meat is sum s_g s_g'. The sums are kept by
# part-clusters.R.

#' A record's clusters, with their scores at some coefficients
#' @param record Record.
#' @param state External pointer.
#' @param point Double vector.
#' @noRd
clusters_at <- function(record, state, point) {
  clusters <- record$clusters
  step <- point - record$past$origin
  if (!is.null(clusters$sums) && any(step != 0)) {
    clusters$sums$score <- .Call(C_cluster_move, list(
      engine = no_engine, anchor = each_anchor(record), whole = clusters$whole,
      sums = clusters$sums, step = step,
      total = expand_past(record, state, point)$gradient - record$past$inter
    ))
  }
  clusters
}

#' Clusters with some more rows in their sums
#' @inheritParams summed
#' @param rows List of blocks.
#' @param at List from `expand()`, for those rows.
#' @noRd
with_cluster_rows <- function(clusters, record, rows, at) {
  if (length(rows)) {
    by_rows <- clusters$whole | !is.null(plan_of(record)) | are_sparse(rows)
    for (k in which(by_rows)) {
      rows[[k]]$x <- built(rows[[k]]$x)
    }
    clusters$sums <- summed(
      clusters, record,
      rows = rows, slots = slots_of(clusters, stacked(rows, "cluster")),
      centre = record$centre, kronecker = record$kronecker,
      slope = at$slope, curvature = at$curvature, link = at$link
    )
  }
  clusters
}

#' A record whose clusters are ready for its summary to be written about a
#' point, with any rows that are expanded there
#' @inheritParams clusters_at
#' @inheritParams with_cluster_rows
#' @noRd
with_clusters_at <- function(record, state, point, rows = list(), at = NULL) {
  if (!is_clustered(record)) {
    return(record)
  }
  clusters <- clusters_at(record, state, point)
  with_clusters(record, with_cluster_rows(clusters, record, rows, at))
}

#' The sums of all the rows of each cluster, released or in hand
#' @inheritParams clusters_at
#' @param most Number: any more clusters are hashed into so many buckets.
#' @returns List of each cluster's `weight`; matrices with a column for each, of
#'   the `score`, and of the Hessian's `first` column and its `diagonal`; their
#'   `count`; and the expansion `at` the point.
#' @noRd
cluster_sums <- function(record, state, point = record$beta, most = Inf) {
  clusters <- thin_clusters(clusters_at(record, state, point), record)
  if (slot_count(clusters) > most) {
    clusters <- hashed_clusters(clusters, most, record)
  }
  at <- expand(surrogate(record, state), point, 1)
  sums <- with_cluster_rows(clusters, record, record$held, at)$sums
  used <- which(sums$weight > 0)
  weight <- sums$weight[used]
  # A cluster that has been forgotten no longer counts.
  faded <- forgets(record$control)
  list(
    weight = weight, score = sums$score[, used, drop = FALSE],
    first = sums$hess[seq_along(point), used, drop = FALSE],
    diagonal = sums$hess[-seq_along(point), used, drop = FALSE], at = at,
    count = if (faded) sum(weight)^2 / sum(weight^2) else length(used)
  )
}

#' The cluster-robust meat on some columns of Z
#'
#' It has the corrections of `sandwich::vcovCL()`: G / (G - 1) for G clusters,
#' and (N - 1) / (N - K) too for a linear model. Under sampling weights it has
#' those of `survey::svyglm()`, and its degrees of freedom.
#' @inheritParams clusters_at
#' @param columns Integer vector.
#' @param rank Number, K: the coefficients that were fitted.
#' @returns List of a `root`, whose `tcrossprod()` is the meat; the `count` of
#'   clusters; the `df` of t; and the columns that are `lone`, in one cluster.
#' @noRd
cluster_meat <- function(record, state, columns = seq_along(point),
                         point = record$beta, rank = parameter_count(record)) {
  sums <- cluster_sums(record, state, point)
  count <- sums$count
  if (count < 1.5) {
    abort(
      "cluster", "All the rows are in one cluster, so there are no ",
      "cluster-robust errors.",
      hint = "`cluster` must name units that are independent of each other."
    )
  }
  score <- sums$score[columns, , drop = FALSE]
  score <- score - outer(rowSums(score), sums$weight / sum(sums$weight))
  survey <- record$control$weighting == "sampling"
  family <- family_of(record)
  n <- effective_rows(record)
  linear <- !survey && identical(family[["family"]], "gaussian") &&
    identical(family[["link"]], "identity")
  factor <- count / (count - 1) *
    if (!linear) 1 else if (n > rank) (n - 1) / (n - rank) else NA
  list(
    root = sqrt(factor) * score, count = count,
    df = max(count - if (survey) rank else 1, 1),
    lone = lone_columns(record, sums)
  )
}

#' The columns of Z that are zero in all clusters but one
#' @param record Record.
#' @param sums List from `cluster_sums()`.
#' @noRd
lone_columns <- function(record, sums) {
  centre <- record$centre
  weight <- sums$first[each_anchor(record), , drop = FALSE]
  squares <- sums$diagonal + centre * (2 * sums$first + centre * weight)
  found <- which(rowSums(squares > 1e-9 * rowSums(abs(squares))) == 1)
  found[sources(record)[found] > 1]
}

#' Each column's excess of variance, which makes its threshold cluster-robust
#'
#' A column's score is taken given the support, so that its test is the same
#' whether it is in or out. Its total is then removed from the clusters in
#' proportion to their shares h of its information, and each square is divided
#' by 1 - h. The threshold is that of t, with Satterthwaite's degrees of freedom
#' for those shares: G - 1 if they are equal, and fewer if a few clusters carry
#' the column.
#' @inheritParams clusters_at
#' @param levels Double vector: thresholds on a squared z statistic.
#' @returns Matrix with a row for each column of Z, and a column for each level.
#' @noRd
cluster_excess <- function(record, state, levels) {
  sums <- cluster_sums(record, state, most = tuning$searched_buckets)
  given <- partial_scores(record, state, sums)
  shares <- information_shares(record, sums)
  h <- shares$each
  left <- given$score - h * rowSums(given$score)
  ratio <- rowSums(left^2 / pmax(1 - h, 1e-6)) / given$information
  # A selected column that varies between clusters takes a degree of freedom.
  free <- record$moments$role == penalised
  spent <- sum(shares$between[free & record$beta != 0])
  ratio <- ratio / max(1 - spent / max(sums$count - 1, 1), 1e-6)
  df <- pmin(1 / rowSums(h^2), sums$count - spent) - 1
  df <- pmax(df, 1, na.rm = TRUE)
  ratio[!is.finite(ratio)] <- 0
  if (sums$count < 1.5) {
    ratio[] <- Inf
  }
  tails <- stats::pnorm(-sqrt(levels))
  # Quantiles are slow, and columns may be very many.
  df <- signif(df, 3)
  critical <- outer(unique(df), tails, \(df, tail) stats::qt(tail, df)^2)
  critical <- critical[match(df, unique(df)), , drop = FALSE]
  dispersion <- dispersion_at(record_criterion(record), 2 * sums$at$value)
  price <- ratio / dispersion * critical / threshold_of(record)
  free * (pmin(pmax(price, 1, na.rm = TRUE), 1e100) - 1)
}

#' Each column's `score` in each cluster and its `information`, given the other
#' columns of the support
#' @inheritParams clusters_at
#' @param sums List from `cluster_sums()`.
#' @noRd
partial_scores <- function(record, state, sums) {
  support <- support_of(record)
  support <- support[record$moments$scale[support] > 0]
  diagonal <- rowSums(sums$diagonal)
  if (length(support) == 0) {
    return(list(score = sums$score, information = diagonal))
  }
  hess <- solve_with(
    C_hess_columns, surrogate(record, state), NULL,
    columns = as.integer(support), curvature = sums$at$curvature,
    link = sums$at$link
  )
  inverse <- semidefinite_inverse(hess[support, , drop = FALSE])
  slopes <- hess %*% inverse
  information <- pmax(diagonal - rowSums(slopes * hess), 1e-9 * diagonal)
  information[support] <- 1 / diag(inverse)
  slopes[support, ] <- diag(length(support)) - inverse / diag(inverse)
  slopes[!is.finite(slopes)] <- 0
  list(
    score = sums$score - slopes %*% sums$score[support, , drop = FALSE],
    information = information
  )
}

#' The share of a column's centred sum of squares that is in `each` cluster, and
#' that lies `between` them
#' @inheritParams lone_columns
#' @noRd
information_shares <- function(record, sums) {
  weight <- sums$first[each_anchor(record), , drop = FALSE]
  middle <- record$intercept * rowSums(sums$first) /
    pmax(rowSums(weight), 1e-300)
  first <- sums$first - middle * weight
  squares <- pmax(sums$diagonal - middle * (sums$first + first), 0)
  total <- pmax(rowSums(squares), 1e-300)
  between <- rowSums(first^2 / pmax(weight, 1e-300)) / total
  list(each = squares / total, between = pmin(between, 1))
}

#' Whether a Noise is so near a record's that it needs no new search
#' @param record Record.
#' @param noise Noise.
#' @noRd
noises_agree <- function(record, noise) {
  change <- c(
    log(noise$inflation / record$noise$inflation),
    loss_of(record)$moved(noise$width, record$noise$width)
  )
  isTRUE(all(abs(change) < tuning$noise_agreement))
}
