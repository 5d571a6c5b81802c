# Wald tests that several coefficients are all zero.

#' A table of class `anova`, with a test in each row
#' @param members Named list of integer vectors, positions among the estimates.
#' @param wald List from `wald_of()`.
#' @param test Any object: `NULL`, `"Chisq"` or `"F"`.
#' @param heading Character vector.
#' @noRd
wald_table <- function(members, wald, test, heading) {
  test <- check_choice(
    test %||% if (is.finite(wald$df)) "F" else "Chisq", "test", c("Chisq", "F")
  )
  df <- lengths(members)
  statistic <- rep(NA_real_, length(df))
  statistic[df > 0] <- vapply(members[df > 0], wald_statistic, 0, wald)
  table <- data.frame(
    df, statistic / if (test == "F") df else 1,
    stats::pf(
      statistic / df, pmax(df, 1), if (test == "F") wald$df else Inf,
      lower.tail = FALSE
    ),
    row.names = names(members)
  )
  names(table) <- c("Df", test, paste0("Pr(>", test, ")"))
  structure(table, class = c("anova", "data.frame"), heading = heading)
}

#' For each term of a fit, the positions of its estimates
#' @param fit A fit.
#' @inheritParams wald_table
#' @noRd
term_members <- function(fit, wald) {
  terms <- term_of_each(fit)[names(wald$estimate)]
  known <- which(!is.na(wald$estimate))
  split(known, factor(terms[known], labels.adiht(fit)))
}

#' The table of `drop1()` for clustered rows, whose deviances give no tests
#' @param fit A fit.
#' @param scope Character vector, some of its terms.
#' @param test String.
#' @noRd
cluster_deletions <- function(fit, scope, test) {
  wald <- infer(fit, NULL, "selected", TRUE, covariance = TRUE)
  members <- term_members(fit, wald)
  own <- match(scope, encoding_of(read_record(fit))$labels(read_record(fit)))
  wald_table(
    members[own], wald, if (test %in% c("Chisq", "LRT")) "Chisq",
    "Single term deletions, by cluster-robust Wald tests\n"
  )
}

#' The same for `anova()` of several fits
#'
#' Of each pair, the larger fit tests the coefficients that the smaller lacks.
#' @param fits List of fits to the same rows.
#' @param test Any object.
#' @noRd
cluster_comparisons <- function(fits, test) {
  walds <- lapply(fits, infer, NULL, "selected", NULL, covariance = TRUE)
  used <- lapply(walds, \(wald) names(which(!is.na(wald$estimate))))
  test <- if (identical(test, "LRT")) "Chisq" else test
  rows <- lapply(seq_along(fits)[-1], function(k) {
    pair <- (k - 1:0)[order(lengths(used[k - 1:0]))]
    wald <- walds[[pair[2]]]
    if (is.null(wald$clusters) || !all(used[[pair[1]]] %in% used[[pair[2]]])) {
      abort(
        "cluster", "Models ", k - 1, " and ", k, " have no cluster-robust ",
        "test. The larger needs `cluster`, and every coefficient of the other.",
        hint = "Use `drop1()`, which does not select again; or `keep` them."
      )
    }
    lacking <- setdiff(used[[pair[2]]], used[[pair[1]]])
    members <- list(match(lacking, names(wald$estimate)))
    wald_table(
      stats::setNames(members, paste(k - 1, "against", k)), wald, test,
      "Cluster-robust Wald tests of each model against the next\n"
    )
  })
  do.call(rbind, rows)
}

#' The term behind each coefficient, by its name; `NA` for an intercept
#' @param fit A fit.
#' @noRd
term_of_each <- function(fit) {
  record <- read_record(fit)
  owners <- encoding_of(record)$owners(record)
  odd <- !owners %in% labels.adiht(fit) # a label may have backticks
  owners <- c(NA, replace(owners, odd, backticked(owners[odd])))
  owners <- owners[design_positions(record)]
  names <- names(flat_coefficients(fit))
  stats::setNames(rep_len(owners, length(names)), names)
}

#' The chi-squared statistic that some coefficients are zero, or `NA`
#' @param own Integer vector, their positions.
#' @param wald List from `wald_of()`.
#' @noRd
wald_statistic <- function(own, wald) {
  if (length(own) >= min(wald$clusters, Inf)) { # its covariance is singular
    return(NA_real_)
  }
  error <- sqrt(diag(wald$covariance)[own])
  z <- wald$estimate[own] / error
  correlation <- wald$covariance[own, own, drop = FALSE] / outer(error, error)
  tryCatch(sum(z * solve(correlation, z)), error = function(e) NA_real_)
}

#' Every coefficient as one vector, named as by `vcov()`
#' @param fit A fit.
#' @noRd
flat_coefficients <- function(fit) user_coefficients(read_record(fit))
