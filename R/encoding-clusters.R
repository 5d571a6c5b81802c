# From the argument `cluster`, or the term cluster(id), to each row's key.

#' The expression that a caller was given for `cluster`, without any `~`
#' @param args Environment, its frame.
#' @noRd
cluster_code <- function(args) {
  code <- substitute(cluster, args)
  if (is.name(code) && inherits(value <- or_null(args$cluster), "formula")) {
    code <- value
  }
  if (called_name(code) != "~") {
    return(check_one_way(code))
  }
  if (length(code) != 2 || length(formula_variables(code[[2]])) != 1) {
    abort_several_clusters()
  }
  code[[2]]
}

#' Refuse variables that are joined as in a formula, such as `firm + year`
#'
#' With a constant, as in `1e4 * firm + year`, the code is plainly arithmetic.
#' @param code Any object, the expression for the clusters; it is returned.
#' @noRd
check_one_way <- function(code) {
  parts <- if (is.call(code)) formula_variables(code)
  if (length(parts) > 1 && all(vapply(parts, is.language, NA))) {
    abort_several_clusters()
  }
  code
}

#' Refuse more than one way of clustering
#' @noRd
abort_several_clusters <- function() {
  abort(
    "cluster", "A fit takes one identifier of clusters: `cluster = id`, ",
    "`cluster = ~ id`, or the term `cluster(id)`.",
    hint = paste(
      "Of nested clusters, give the largest. For those that two columns define",
      "together, use `paste(a, b)` or `interaction(a, b)`. Put arithmetic in",
      "`I()`."
    )
  )
}

#' A list of the `formula` and the `extras`, with any term `cluster(id)` moved
#' from one to the other
#' @param formula Formula with a response.
#' @param extras List from `extras_of()`.
#' @noRd
without_cluster_term <- function(formula, extras) {
  named <- "cluster" %in% all.names(formula[[3]]) &&
    !is_users(get0("cluster", environment(formula), mode = "function"))
  parts <- if (named) summands(formula[[3]])
  own <- vapply(parts$terms, called_name, "") == "cluster" & parts$added
  if (any(own)) {
    term <- parts$terms[own][[1]]
    if (sum(own) > 1 || length(term) != 2 || !is.null(extras$cluster)) {
      abort_several_clusters()
    }
    extras$cluster <- check_one_way(term[[2]])
    right <- if (own[1]) 1 else parts$terms[[1]]
    for (k in setdiff(which(!own), 1)) {
      right <- call(if (parts$added[k]) "+" else "-", right, parts$terms[[k]])
    }
    formula[[3]] <- right
  }
  list(formula = formula, extras = extras)
}

#' Check a vector with an identifier, or `NA`, for each row
#' @param values Any object.
#' @param n Number of rows.
#' @param where Number, the batch.
#' @noRd
check_identifier <- function(values, n, where) {
  types <- c("logical", "integer", "double", "character")
  if (!typeof(values) %in% types || NCOL(values) != 1) {
    abort_data(
      where, "argument", "must have numbers, text or a factor for the ",
      "cluster, not ", describe(values), "."
    )
  }
  if (length(values) != n) {
    abort_data(
      where, "shape", "has ", counted(n, "row"), ", but ",
      counted(length(values), "value"), " of the cluster.",
      hint = if (is.character(values) && length(values) == 1) {
        "Give a column's name without quotes."
      }
    )
  }
  values
}

#' The key of each row's cluster, or `NULL` for independent rows
#' @param values Any object.
#' @param record Record.
#' @inheritParams check_vector
#' @noRd
as_clusters <- function(values, record, rows, where) {
  if (is.null(values) && is.null(record$clusters) || length(rows) == 0) {
    return(NULL)
  }
  check_clustering(!is.null(values), record, where)
  values <- check_identifier(unwrapped(values), length(rows), where)
  keys <- keys_of(values, where)
  if (anyNA(keys)) {
    abort_data(
      where, "cluster", "has no identifier of its cluster in row ",
      rows[which(is.na(keys))[1]], ".",
      hint = paste(
        "Give such rows clusters of their own, or leave them out, as by",
        "`subset = !is.na(id)`."
      )
    )
  }
  keys
}

#' Refuse clusters that a fit cannot take, or a batch that lacks its fit's
#' @param given Flag: whether the batch has them.
#' @inheritParams as_clusters
#' @noRd
check_clustering <- function(given, record, where) {
  if (!supports(record, "clusters")) {
    abort(
      "argument", "`cluster` cannot go with a `schedule`, which fixes the ",
      "threshold, or with a whole-batch loss, which has no score for each row."
    )
  }
  if (!given) {
    abort_data(
      where, "cluster", "has no `cluster`, but the earlier batches had one."
    )
  }
  if (record$nobs > 0 && !is_clustered(record)) {
    abort_data(
      where, "cluster", "has a `cluster`, but the earlier batches had none.",
      hint = "Give it from the first batch on."
    )
  }
}

#' The keys of some identifiers: see src/clusters.h
#' @param values Atomic vector or factor.
#' @param where Number, the batch.
#' @noRd
keys_of <- function(values, where) {
  if (is.factor(values) && nlevels(values) <= length(values)) {
    return(keys_of(levels(values), where)[values])
  }
  if (is.factor(values) || is.character(values)) {
    return(.Call(C_cluster_keys, enc2utf8(as.character(values))))
  }
  values <- as.double(values)
  largest <- max(values, -min(values, 0, na.rm = TRUE), na.rm = TRUE)
  if (largest >= exact_below[["value"]]) {
    abort_data(
      where, "cluster", "has identifiers of clusters with too many digits to ",
      "tell them apart.",
      hint = "Make them text, or name the column in `factors`."
    )
  }
  .Call(C_cluster_keys, values)
}
