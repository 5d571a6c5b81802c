# Analysis of deviance. A Submodel is the unpenalised fit on some columns of Z:
# a list of its `deviance`, its `rank`, each sampled row's part in the sampling
# `noise` of that deviance, and a rough `error` where there is no subsample.

#' Compare nested models
#'
#' `drop1()` tests each term by the rise in deviance without it, and
#' `anova(smaller, larger)` compares fits to the same rows, such as those from
#' [update.adiht()]. With `extractAIC()`, [step()] works too, backward and on a
#' fit from a formula. None of them reads the data. The tables are those of
#' [lm()] for the gaussian family, and otherwise those of [glm()].
#'
#' @section What is compared:
#' Each fit is treated as the unpenalised model on its selected columns.
#' `drop1()` removes a term's columns without selecting again. A term with no
#' selected column has `Df` 0 and no test. The tests ignore selection, so put
#' the terms in doubt in `keep`. `keep = TRUE` gives the classical tables.
#'
#' `update()` does select again, so a smaller fit may have a column that the
#' larger left out. `anova()` then warns, and gives no test for that pair. Each
#' move of `step()` is such an `update()`.
#'
#' The results are exact for the gaussian family, and while a fit holds all its
#' rows (by default, up to 5,000). Otherwise deviances are approximate,
#' corrected by a stored subsample, with a warning if a statistic's square root
#' is uncertain by over 0.3. A negative binomial keeps the largest model's
#' theta. With a robust or custom loss, sampling weights or a `focus`, use the
#' Wald tests of [anova.adiht()] instead.
#'
#' With `cluster`, `drop1()` and `anova()` give cluster-robust Wald tests, and
#' there is no AIC for `step()`.
#'
#' @param object,fit An [adiht()] fit.
#' @param scope A character vector or a formula: the terms to drop. By default,
#'   all that are in no interaction. Each column of a matrix is a term.
#' @param scale Number: the dispersion, or 0 to estimate it.
#' @param test String. `"LRT"` is another name for `"Chisq"`.
#' @param k Number: AIC's penalty per coefficient.
#' @param ... Ignored.
#' @returns `drop1()` returns a data frame of class `anova`. `extractAIC()`
#'   returns the number of coefficients and the AIC, which is `NA` for a quasi
#'   family. For a Cox model, or a fit that forgets, it compares only refits of
#'   one fit.
#' @examples
#' fit <- adiht(mpg ~ wt + hp + qsec + drat, mtcars, keep = TRUE)
#' drop1(fit, test = "F")
#' anova(update(fit, . ~ . - qsec - drat), fit)
#' formula(step(fit, trace = 0))
#' @export
drop1.adiht <- function(object, scope, scale = 0,
                        test = c("none", "Chisq", "LRT", "F"), k = 2, ...) {
  test <- check_choice(test, "test", eval(formals()$test))
  draft <- draft_of(object)
  record <- draft$record
  scope <- check_scope(if (!missing(scope)) scope, record)
  if (is_clustered(record)) {
    return(cluster_deletions(object, scope, test))
  }
  noise <- testing_noise(object, scale)
  bare <- function(labels) gsub("`", "", labels, fixed = TRUE)
  owners <- filled_terms(record, encoding_of(record)$owners(record))
  owners <- c(NA, bare(owners))[sources(record)]
  support <- support_of(record)
  full <- submodel(draft, support)
  models <- c(list(full), lapply(bare(scope), function(term) {
    own <- owners[support] %in% term
    if (any(own)) submodel(draft, support[!own]) else full
  }))
  warn_statistics(models[-1], list(full), scope, noise)
  deviance <- vapply(models, `[[`, 0, "deviance")
  rank <- vapply(models, `[[`, 0, "rank")
  df <- c(NA, full$rank - rank[-1])
  gain <- c(NA, pmax(deviance[-1] - full$deviance, 0))
  misfit <- noise$misfit(deviance)
  table <- data.frame(Df = df, row.names = c("<none>", scope))
  if (noise$linear) {
    table[c("Sum of Sq", "RSS")] <- list(gain, deviance)
  } else {
    table$Deviance <- deviance
  }
  table[[if (noise$linear && scale > 0) "Cp" else "AIC"]] <-
    misfit - misfit[1] + noise$aic(full) + k * rank
  table <- with_deletion_tests(table, test, deviance, full$rank, noise)
  as_anova(table, "Single term deletions\n", "Model:", list(record), noise)
}

#' The table of `drop1()`, with the columns of a test
#' @param table Data frame, with its `Df`.
#' @param test String.
#' @param deviance Double vector, that of the full model first.
#' @param rank Number, that of the full model.
#' @param noise List from `testing_noise()`.
#' @noRd
with_deletion_tests <- function(table, test, deviance, rank, noise) {
  df <- replace(table$Df, table$Df %in% 0, NA)
  if (test == "F") {
    left <- noise$n - rank
    ratio <- pmax(deviance - deviance[1], 0) / df / (deviance[1] / left)
    table[c("F value", "Pr(>F)")] <-
      list(ratio, stats::pf(ratio, df, left, lower.tail = FALSE))
  } else if (test != "none") {
    misfit <- noise$misfit(deviance)
    statistic <- pmax(misfit - misfit[1], 0) + 0 * df
    name <- if (noise$dispersion == 1) "LRT" else "scaled dev."
    table[[name]] <- if (!noise$linear) statistic
    table$`Pr(>Chi)` <- stats::pchisq(statistic, df, lower.tail = FALSE)
  }
  table
}

#' @rdname drop1.adiht
#' @export
extractAIC.adiht <- function(fit, scale = 0, k = 2, ...) {
  noise <- testing_noise(fit, scale)
  draft <- draft_of(fit)
  model <- submodel(draft, support_of(draft$record))
  c(model$rank, noise$aic(model) + k * model$rank)
}

#' The table of `anova()` for several fits
#' @param fits List of any objects.
#' @param test Any object.
#' @noRd
compare_fits <- function(fits, test) {
  drafts <- lapply(unname(fits), draft_of)
  records <- lapply(drafts, `[[`, "record")
  check_same_rows(records)
  if (any(vapply(records, is_clustered, NA))) {
    return(cluster_comparisons(unname(fits), test))
  }
  largest <- which.max(lengths(lapply(records, support_of)))
  noise <- testing_noise(fits[[largest]], 0)
  test <- check_choice(
    test %||% if (noise$estimated) "F" else "Chisq", "test",
    c("Chisq", "LRT", "F")
  )
  models <- lapply(drafts, function(draft) {
    submodel(draft, support_of(draft$record), records[[largest]]$noise["width"])
  })
  pairs <- paste("Model", seq_along(fits)[-1])
  warn_statistics(models[-1], models[-length(fits)], pairs, noise)
  left <- noise$n - vapply(models, `[[`, 0, "rank")
  deviance <- vapply(models, `[[`, 0, "deviance")
  fall <- function(x) c(NA, -diff(x))
  table <- data.frame(left, deviance, fall(left), fall(deviance))
  names(table) <- if (noise$linear) {
    c("Res.Df", "RSS", "Df", "Sum of Sq")
  } else {
    c("Resid. Df", "Resid. Dev", "Df", "Deviance")
  }
  scale <- if (noise$linear) (deviance / left)[largest] else noise$dispersion
  table <- stats::stat.anova(
    table, test, scale, if (noise$estimated) min(left) else Inf, noise$n
  )
  apart <- which(!mapply(are_nested, records[-1], records[-length(fits)]))
  table[apart + 1, -(1:4)] <- NA
  for (k in apart) {
    warn(
      "refit", "Models ", k, " and ", k + 1, " are not nested, so there is no ",
      "test: each has a column that the other lacks, or did not select.",
      hint = "Use `drop1()`, which does not select again; or `keep` the terms."
    )
  }
  title <- if (noise$linear) "Variance" else "Deviance"
  as_anova(
    table, paste("Analysis of", title, "Table\n"),
    paste0("Model ", seq_along(fits), ":"), records, noise
  )
}

#' Refuse fits whose deviances cannot be compared
#' @param records List of Records.
#' @noRd
check_same_rows <- function(records) {
  seen <- lapply(records, function(record) {
    c(record$exposure, record$moments$weight, response_moments(record$moments))
  })
  loss <- lapply(records, function(record) {
    list(family_aspect(record), plan_of(record)$predictors)
  })
  for (k in seq_along(records)) {
    if (!isTRUE(all.equal(seen[[1]], seen[[k]])) ||
      !same_meaning(loss[[1]], loss[[k]])) {
      abort(
        "argument", "Fit ", k, " differs from the first in its rows, response ",
        "or family, so their deviances cannot be compared.",
        hint = "Make the smaller from the larger, with `update()`."
      )
    }
  }
}

#' Whether one fit's columns are among the other's
#'
#' If the larger has every column, they may be coded in another way.
#' @param ... Two Records.
#' @noRd
are_nested <- function(...) {
  both <- list(...)[order(lengths(lapply(list(...), support_of)))]
  used <- lapply(both, \(own) all_names(own)[support_of(own)])
  terms <- lapply(both, \(own) strsplit(encoding_of(own)$labels(own), ":"))
  spanned <- \(x) any(vapply(terms[[2]], \(y) all(x %in% y), NA))
  all(used[[1]] %in% used[[2]]) ||
    all(both[[2]]$keep) && all(vapply(terms[[1]], spanned, NA))
}

#' The labels of the terms that `drop1()` is to drop
#' @param scope Any object; `NULL` for the default.
#' @param record Record.
#' @noRd
check_scope <- function(scope, record) {
  labels <- encoding_of(record)$labels(record)
  if (is.null(scope)) {
    terms <- if (any(grepl(":", labels))) encoding_of(record)$terms(record)
    return(if (is.null(terms)) labels else stats::drop.scope(terms))
  }
  if (inherits(scope, "formula")) {
    from_matrix <- is.null(encoding_of(record)$formula(record))
    all <- stats::reformulate(if (from_matrix) backticked(labels) else labels)
    scope <- labels(stats::terms(stats::update(all, scope)))
    scope <- if (from_matrix) gsub("^`|`$", "", scope) else scope
  }
  if (!is.character(scope) || !all(scope %in% labels)) {
    abort_argument("scope", "some of the fit's terms", scope)
  }
  unique(scope)
}

#' How a fit's deviances become statistics
#' @param fit A fit.
#' @param scale Any object.
#' @returns List of flags for a `linear` model and an `estimated` dispersion;
#'   that `dispersion`; the effective rows `n`; any `note` on the variance; a
#'   function that turns deviances into their `misfit`, whose differences are
#'   chi-squared; and one that gives a Submodel's `aic` less its charge.
#' @noRd
testing_noise <- function(fit, scale) {
  record <- read_record(fit)
  check_number(scale, "scale", "a non-negative number", \(x) x >= 0)
  if (!has_model_errors(record) || is_clustered(record)) {
    abort(
      "argument", "Deviances give no tests and no AIC for a loss that is no ",
      "likelihood, under sampling weights, or for clustered rows.",
      hint = "`anova()` of one fit tests its terms with sandwich errors."
    )
  }
  if (!is.null(record$focus)) {
    abort(
      "argument", "Tests by deviance would not adjust the `focus`.",
      hint = "Use `anova()` of one fit, or `update(fit, focus = NULL)`."
    )
  }
  wald <- infer(fit, NULL, "selected", FALSE)
  family <- family_of(record)
  linear <- family$family == "gaussian" && family$link == "identity"
  n <- effective_rows(record)
  dispersion <- if (scale > 0) scale else wald$dispersion
  misfit <- function(deviance) {
    if (linear && scale == 0) n * log(deviance / n) else deviance / dispersion
  }
  aic <- function(model) {
    if (linear) {
      return(misfit(model$deviance) - n * (scale > 0))
    }
    own <- stats::AIC(fit) - 2 * parameter_count(record) +
      misfit(model$deviance - record$deviance)
    if (is.na(own) && wald$df == Inf) misfit(model$deviance) else own
  }
  list(
    linear = linear, estimated = wald$df < Inf, dispersion = dispersion, n = n,
    note = wald$misfit[1], misfit = misfit, aic = aic
  )
}

#' The Submodel on some columns
#' @param draft Draft, with its estimate.
#' @param columns Integer vector, among its support.
#' @param noise Named list: elements of the Noise to use in place of its own.
#' @noRd
submodel <- function(draft, columns, noise = NULL) {
  # Deviances are counted from the fit's own, so that they agree with it.
  base <- draft$record$deviance - corrected_deviance(draft)$value
  record <- with_noise(draft$record, noise)
  columns <- union(1, columns)
  padded <- function(beta) replace(zeros(record), columns, beta)
  at <- \(beta) replace(draft, "record", list(with_beta(record, beta)))
  view <- narrow(at(padded(record$beta[columns])), columns)
  f <- surrogate(view$record, view$state)
  f$role[f$role == penalised] <- penalised + 1L
  beta <- padded(refine(f, safe_start(view$record, f)$beta)$beta)
  found <- corrected_deviance(at(beta))
  if (sampled_rows(record) > 0) {
    other <- corrected_coefficients(at(beta), columns, share = 1)
    other <- corrected_deviance(at(other))
    # Far from the expansions, that minimum may be one of the sampling error.
    added <- sum(other$noise^2) - tuning$worse_error * sum(found$noise^2)
    if (isTRUE(sqrt(max(added, 0)) <= max(found$value - other$value, 0))) {
      found <- other
    }
  } else {
    found$error <- unmeasured_error(at(beta)$record, draft$state)
  }
  deviance <- (base + found$value) / discounted_variance(record)
  c(found, deviance = deviance, rank = sum(beta != 0))
}

#' Warn of the statistics that the expansions leave in doubt
#'
#' The error of a statistic's root is on the scale of a standard error.
#' @param first,second Lists of the Submodels that are compared.
#' @param labels Character vector, one for each pair.
#' @param noise List from `testing_noise()`.
#' @noRd
warn_statistics <- function(first, second, labels, noise) {
  doubtful <- as.logical(Map(function(a, b) {
    paired <- identical(a$sample, b$sample)
    each <- if (paired) a$noise - b$noise else c(a$noise, b$noise)
    spread <- sqrt(sum(each^2))
    gain <- abs(a$deviance - b$deviance)
    error <- (sqrt(gain + spread) - sqrt(gain)) / sqrt(noise$dispersion)
    !isTRUE(error <= tuning$warned_error) ||
      gain > 0 && max(a$error, b$error, 0) > tuning$rough_error
  }, first, second))
  if (any(doubtful)) {
    warn(
      c("damage", "refit"),
      "Summarising the rows may have moved the deviance for ",
      ticked(labels[doubtful]), ": that model is far from where they were ",
      "expanded.",
      hint = "Its statistic is rough. For an exact one, fit both to the rows."
    )
  }
}

#' A table with its heading
#' @param table Data frame.
#' @param title String.
#' @param labels Character vector, one for each record.
#' @param records List of Records.
#' @param noise List from `testing_noise()`.
#' @noRd
as_anova <- function(table, title, labels, records, noise) {
  selects <- !vapply(records, \(record) all(record$keep), NA)
  models <- vapply(records, function(record) {
    formula <- encoding_of(record)$formula(record)
    size <- counted(length(record$columns), "column")
    toString(if (is.null(formula)) size else deparse1(formula), width = 200)
  }, "")
  structure(table, class = c("anova", "data.frame"), heading = c(
    title, paste(labels, models), noise$note,
    if (any(selects)) "On the selected columns, and ignoring the selection."
  ))
}
