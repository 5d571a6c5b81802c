#' Clustered rows
#'
#' Give `cluster = id` to [adiht()], [partial_fit()], [adiht_stream()] or
#' [adiht_shards()] when rows of the same user, firm or day are correlated.
#' Selection and standard errors are then cluster-robust, in one pass and for
#' any row order. Otherwise intervals are too narrow, and false columns are
#' selected.
#'
#' @section Identifiers:
#' `cluster = id`, `cluster = ~ id` and the term `+ cluster(id)` mean the same.
#' The identifier may be numbers, dates, text or a factor. It may also be a
#' predictor, but `.` leaves it out. It may be missing only in rows that are
#' dropped anyway. Clustering is one-way: of nested clusters, give the largest.
#' It cannot be combined with a `schedule` or a whole-batch [custom_loss()].
#'
#' @section Errors and tests:
#' All standard errors, intervals and tests, including those of [adiht-bridges],
#' use the covariance of `sandwich::vcovCL()` with its default corrections, and
#' t with G - 1 degrees of freedom for G clusters. (A [focus][adiht-focus] has
#' the same formula, with the reported model's residuals.) With
#' `weighting = "sampling"`, the covariance and the degrees of freedom are those
#' of `survey::svyglm()` with these primary units. `sandwich = FALSE` gives the
#' errors of independent rows. [AIC()] and [logLik()] always take the rows as
#' independent.
#'
#' Fewer than 20 clusters bring a warning, and one cluster gives no errors. The
#' intervals are also too narrow if a few clusters have most of the rows, or if
#' the model has many columns that are constant within clusters. For those,
#' prefer a `focus` to `keep = TRUE`: [adiht-focus] gives its error. A
#' column that is zero in all clusters but one has no meaningful error, and a
#' message says so. To adjust for such columns, name them in `keep`.
#'
#' @section Selection:
#' A column is tested by the variance of its score over the clusters, given the
#' other selected columns. The critical value comes from t, with fewer degrees
#' of freedom if a few clusters dominate the column, and is never below that for
#' independent rows. `tune = "prediction"` still validates on new rows, not new
#' clusters. There is no warning of drift, which each new cluster would
#' resemble.
#'
#' @section Without `cluster`:
#' A fit warns once if neighbouring residuals are clearly correlated, as in a
#' file sorted by user. That needs 2,000 rows, in batches of at least 64.
#' Scattered clusters go undetected.
#'
#' @section Memory:
#' The clusters' Hessians take at most 64 MB, or a quarter of `max_memory`.
#' With p columns, the fit keeps the first of these that has room:
#'
#' * Each cluster's score and Hessian, while \eqn{G p^2}{G p^2} is below 16
#'   million. The errors are then exact for the gaussian family, and otherwise
#'   approximate, like the fit.
#' * Each cluster's score, column sums and sums of squares, for up to 65,536
#'   clusters and while \eqn{G p} is below 4 million. Updating the scores to the
#'   final estimate is then exact for columns that are constant within clusters,
#'   and approximate for others.
#' * The same for 4,096 buckets, into which the clusters are hashed, with a
#'   message. The errors stay valid, and differ from the exact ones by about 1%.
#'   Past 1,000 columns there are fewer buckets, but never under 64. Those take
#'   1,536 bytes for each column, whatever the limit.
#'
#' @examples
#' fit <- adiht(weight ~ Time + Diet, ChickWeight, keep = TRUE, cluster = Chick)
#' summary(fit)
#' confint(fit, "Diet3")
#' @name adiht-clusters
NULL

#' The line that a printed fit has for them, or `NULL`
#' @param record Record.
#' @noRd
describe_clusters <- function(record) {
  if (is_clustered(record)) {
    count <- slot_count(record$clusters)
    paste0("Cluster-robust, with ", if (record$clusters$buckets > 0) {
      paste("the clusters hashed into", counted(count, "bucket"))
    } else {
      counted(count, "cluster")
    }, ".")
  }
}

#' Say so if an update has begun to hash the clusters
#' @param before,after Records.
#' @noRd
announce_buckets <- function(before, after) {
  count <- sum(after$clusters$buckets)
  if (count > 0 && count != sum(before$clusters$buckets)) {
    inform(
      "cluster", "There are too many clusters to keep apart, so they are ",
      "hashed into ", counted(count, "bucket"), ".",
      hint = paste0(
        "Standard errors stay valid, and differ from the exact ones by about ",
        signif(100 / sqrt(2 * count), 1), "%."
      )
    )
  }
}

#' What to say if cluster-robust errors are in doubt, or `NULL`
#' @param record Record.
#' @param clusters `NULL`, or a list of their `count` and the `lone` columns.
#' @param columns Integer vector, the columns of Z that matter.
#' @returns Two strings: the finding, and its remedy.
#' @noRd
explain_clusters <- function(record, clusters, columns) {
  lone <- all_names(record, intersect(clusters$lone, columns))
  few <- round(clusters$count %||% Inf) < tuning$few_clusters
  if (few && clusters$count < 1.5) {
    return(c(
      paste(
        "All the rows so far are in one cluster, so no column can be selected,",
        "and there are no standard errors."
      ),
      "`cluster` must name units that are independent of each other."
    ))
  }
  findings <- c(
    if (few) {
      paste0(
        "There are only ", round(clusters$count), " clusters, so cluster-",
        "robust errors are rough, and only strong effects can be selected."
      )
    },
    if (length(lone)) {
      paste0(
        "Only one cluster has a non-zero ", ticked(lone), ". Such a column's ",
        "effect cannot be told from that cluster's own, so it is not selected ",
        "on its evidence, and its standard error means nothing."
      )
    }
  )
  remedies <- c(
    if (few) "If smaller units are independent, cluster by those.",
    if (length(lone)) "To adjust for it, name it in `keep`; ignore its test."
  )
  if (length(findings)) {
    c(paste(findings, collapse = " "), paste(remedies, collapse = " "))
  }
}

#' Warn of few clusters, and point out the columns that only one of them has
#' @param fit A fit, which is returned.
#' @noRd
report_clusters <- function(fit) {
  if (isTRUE(open_record(fit)$clusters$buckets == 0)) {
    draft <- draft_of(fit)
    record <- draft$record
    sums <- cluster_sums(record, draft$state)
    found <- list(count = sums$count, lone = lone_columns(record, sums))
    free <- which(record$moments$role == penalised)
    text <- explain_clusters(record, found, free)
    if (length(text)) {
      say <- if (round(sums$count) < tuning$few_clusters) warn else inform
      say("cluster", text[1], hint = text[2])
    }
  }
  fit
}
