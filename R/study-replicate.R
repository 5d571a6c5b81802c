#' Run a study of the vignettes
#'
#' `adiht_replicate()` runs a simulation of `vignette("theorems")` or
#' `vignette("adaptive")` by name, with your own settings. The result prints its
#' verdicts, and `plot()` draws it. With no arguments, it lists the studies and
#' their cases.
#'
#' Each check is the ratio of a measurement to its bound, and passes at 1 or
#' below. For a claim that holds with high probability, enough of the streams
#' must pass, and their count is shown. A check that could not have failed is
#' "not measured": the stream ended before the claim applies, or a bound is so
#' wide that a trivial estimate meets it. With the few streams of a quick run, a
#' check of a mean can fail by chance. A plot shows means, so a method may fail
#' in its worst batches while its line stays under the bound. "Near the oracle"
#' allows 1.25 times the oracle's error, so a fit that equals it scores 0.8.
#'
#' In the results, "default fit" is [adiht()] without settings, "Algorithm 1" is
#' an [adiht_schedule()] with all its constants given, and "Algorithm 1,
#' self-tuned" is one with none given.
#'
#' @section Studies, and their settings:
#' All take a `seed`, and all but `"bounds"` a number of streams, `replicates`.
#' There are `p` columns, `s` of them with a `signal`, in `batches` of `n` rows.
#'
#' * `"bounds"`: Proposition 1 and Theorems 1 and 2, at every iterate. `p`, `n`,
#'   `batches`, `signal` (a vector), `family`, `controls`, the decay `kappa`,
#'   and `starts` (`"cold"`, `"warm"` or both). The proofs' constants are large,
#'   so `n` must be too: it is a million by default, at no cost in time.
#' * `"rate"`: Theorem 3, in logistic batches of 100 rows. `s`, `p`, `batches`,
#'   `others`, `controls`.
#' * `"oracle"`: Theorem 4. The same, one size of `signal`, and a gaussian or
#'   binomial `family`.
#' * `"inter"`: the benefit of the past rows' gradient. `signal`, `n`,
#'   `batches`, `p`, `others`.
#' * `"score"`: the order of the score's error. Three or more batch `sizes`, the
#'   `penalty` (`"hard"` or `"lasso"`), and which `columns` of 20 to measure.
#' * `"stopping"`: cold and warm starts, stopped early. `batches`, and a vector
#'   of values for `refine`.
#' * `"authors"`: the authors' design. `family`, `p`, and `methods` as in
#'   [adiht_study()].
#' * `"index"`: an unknown `link` (`"linear"`, `"cube"`, `"exp"`, `"step"` or
#'   `"square"`). `p`, `columns` (`"normal"` or `"skewed"`), and the `doublings`
#'   of 250 rows.
#' * `"regret"`, `"intervals"`, `"bias"`, `"alarms"`: a contextual bandit.
#'   `family`, `arms`, `p`, `rows`, the vectors of each arm's `own` effects and
#'   of `shared` ones, a batch's share of the rows so far `growth`, and the
#'   `shift` of one arm's reward half way. `"regret"` needs glmnet, and tunes it
#'   in `pilots` streams. `"intervals"` takes `policies`, from `"greedy"`,
#'   `"epsilon-greedy"`, `"Thompson"` and `"greedy, averaged"`.
#'
#' `others` are further `methods` of [adiht_study()], or `NULL`. `controls` are
#' negative controls, which should fail: `NULL`, or any of `"short step"`,
#' `"stuck floor"`, `"low floor"`, `"soft threshold"`, `"no Inter"`,
#' `"expanded at zero"` and `"zero estimator"`. The studies' code is in
#' `system.file("studies", package = "adiht")`.
#'
#' @param what String, the study's name; or `NULL` to list them.
#' @param ... Named settings, which replace those of the case. For `plot()`,
#'   graphical arguments such as `main`. The other methods ignore it.
#' @param case String or whole number: which of the study's cases to start from.
#' @param size String. `"quick"` takes seconds. `"full"` is the size in the
#'   vignettes, and can take several minutes. `"stored"` runs nothing, and
#'   returns the full-size result that comes with the package.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar.
#' @param x The result of `adiht_replicate()`.
#' @returns A list of class `adiht_replication`. It has the `call` that makes it
#'   again, all its `settings`, and the study's own measurements. `verdicts` is
#'   a data frame with a row for each `method` and `check`: the `ratio`, the
#'   `share` of streams that pass if that is what counts, and the `verdict`.
#'   R's random state is left as it was.
#'
#'   `format()` returns the verdicts as a character matrix.
#' @examples
#' adiht_replicate()
#' adiht_replicate("rate", size = "stored")
#'
#' run <- adiht_replicate("oracle", signal = 0.8, batches = 15, replicates = 2)
#' run
#' plot(run)
#' @export
adiht_replicate <- function(what = NULL, ..., case = 1,
                            size = c("quick", "full", "stored"),
                            progress = interactive()) {
  scripts <- study_scripts()
  if (is.null(what) && ...length() == 0) {
    return(list_studies(scripts$catalogue))
  }
  what <- check_choice(what, "what", names(scripts$catalogue))
  study <- scripts$catalogue[[what]]
  case <- check_case(case, names(study$cases))
  size <- check_choice(size, "size", c("quick", "full", "stored"))
  scripts$show_progress <- check_flag(progress, "progress")
  own <- check_own_settings(list(...), what, scripts$setting_names(what))
  if (size == "stored") {
    if (length(own)) {
      abort("argument", "A stored result's settings cannot be changed.")
    }
    stored <- readRDS(system.file("studies", study$file, package = "adiht"))
    return(Find(function(run) run$case == case, stored[[what]]))
  }
  settings <- study$cases[[case]]
  if (size == "quick") {
    quick <- study$quick(settings)
    settings[names(quick)] <- quick
  }
  settings[names(own)] <- own
  result <- keeping_random_state({
    RNGkind("default", "default", "default")
    scripts$run_study(what, settings)
  })
  call <- as.call(
    c(quote(adiht_replicate), what, own, case = case, size = size)
  )
  new_replication(result, study, case, settings, call)
}

#' An environment with the code of inst/studies
#' @noRd
study_scripts <- function() {
  files <- dir(
    system.file("studies", package = "adiht"), "[.]R$",
    full.names = TRUE
  )
  code <- do.call(c, lapply(files, parse, keep.source = FALSE))
  # The user's own `sd` or `head` must not stand in for R's.
  imports <- new.env(parent = topenv())
  for (package in c("stats", "utils")) {
    for (name in intersect(all.names(code), getNamespaceExports(package))) {
      imports[[name]] <- getExportedValue(package, name)
    }
  }
  scripts <- new.env(parent = imports)
  eval(code, scripts)
  scripts
}

#' A data frame of the studies' cases
#' @param catalogue List from inst/studies/studies.R.
#' @noRd
list_studies <- function(catalogue) {
  cases <- lapply(catalogue, function(study) names(study$cases))
  data.frame(
    what = rep(names(cases), lengths(cases)),
    case = unlist(cases, use.names = FALSE)
  )
}

#' The name of a case
#' @param case Any object.
#' @param cases Character vector.
#' @noRd
check_case <- function(case, cases) {
  if (is_number(case) && case %in% seq_along(cases)) {
    return(cases[case])
  }
  check_choice(case, "case", cases)
}

#' Refuse settings that a study does not have
#' @param own List of the user's settings.
#' @param what String, the study.
#' @param known Character vector, the names of its settings.
#' @noRd
check_own_settings <- function(own, what, known) {
  given <- names(own) %||% character(length(own))
  hint <- paste0("Those of ", ticked(what), " are ", toString(known), ".")
  if (!all(nzchar(given)) || anyDuplicated(given)) {
    abort("argument", "Each setting needs a name of its own.", hint = hint)
  }
  if (!all(given %in% known)) {
    unknown <- setdiff(given, known)
    abort("argument", "Unknown setting ", ticked(unknown), ".", hint = hint)
  }
  own
}

#' Put a study's result together with its verdicts
#' @param result List, the study's measurements.
#' @param study List, its entry in the catalogue.
#' @param case String.
#' @param settings Named list.
#' @param call Call that makes it again.
#' @noRd
new_replication <- function(result, study, case, settings, call) {
  result <- lapply(result, with_labels)
  report <- study$report(result, settings)
  result[names(report)] <- report
  checks <- result$checks
  verdicts <- data.frame(
    method = rownames(checks)[row(checks)],
    check = colnames(checks)[col(checks)],
    ratio = c(checks), share = c(result$shares %||% NA_real_),
    verdict = c("fail", "pass", "not measured")[
      match(checks <= 1, c(FALSE, TRUE), 3)
    ]
  )
  about <- list(
    title = study$title, case = case, call = call, settings = settings,
    verdicts = verdicts
  )
  structure(c(about, result), class = "adiht_replication")
}

#' Say which methods are the default fit, and which are Algorithm 1
#' @param x Any object. The rows of a matrix, and a data frame's column
#'   `method`, are renamed.
#' @noRd
with_labels <- function(x) {
  label <- function(names) {
    known <- names %in% names(method_labels)
    make.unique(replace(names, known, method_labels[names[known]]))
  }
  if (is.data.frame(x) && !is.null(x$method)) {
    x$method <- factor(x$method, unique(x$method))
    levels(x$method) <- label(levels(x$method))
  } else if (is.matrix(x) && !is.null(rownames(x))) {
    rownames(x) <- label(rownames(x))
  }
  x
}

#' @rdname adiht_replicate
#' @export
format.adiht_replication <- function(x, ...) {
  ratio <- x$verdicts$ratio
  close <- (abs(ratio - 1) < 0.1) %in% TRUE
  detail <- vapply(signif(ratio, 2 + close), format, "", big.mark = ",")
  streams <- x$settings$replicates
  counts <- paste0("; ", round(x$verdicts$share * streams), "/", streams)
  detail <- paste0(detail, ifelse(is.na(x$verdicts$share), "", counts))
  cells <- paste0(
    x$verdicts$verdict, ifelse(is.na(ratio), "", paste0(" (", detail, ")"))
  )
  array(cells, dim(x$checks), dimnames(x$checks))
}

#' @rdname adiht_replicate
#' @export
print.adiht_replication <- function(x, ...) {
  shown <- vapply(x$settings, function(value) {
    if (is.list(value)) describe(value) else deparse1(rounded_setting(value))
  }, "")
  writeLines(c(
    paste0("<adiht_replication> ", x$title),
    strwrap(toString(paste(names(shown), "=", shown)), exdent = 2), ""
  ))
  if (!is.null(x$table)) {
    print(x$table, digits = 3, row.names = FALSE)
    writeLines("")
  }
  print(format(x), quote = FALSE)
  writeLines(c("", strwrap(c(
    "In parentheses: measured over allowed, which passes at 1 or below.",
    if (any(!is.na(x$verdicts$share))) "After it, the streams that pass.",
    if (anyNA(x$checks)) paste("Not measured:", x$unmeasured)
  ))))
  invisible(x)
}

#' Round numbers for show, and leave anything else
#' @param x Any object.
#' @noRd
rounded_setting <- function(x) if (is.double(x)) signif(x, 4) else x

#' @rdname adiht_replicate
#' @export
plot.adiht_replication <- function(x, ...) {
  figure <- x$figure
  data <- figure$data
  if (is.null(data$x)) {
    draw_dots(data, figure$line, c(figure$axes, list(...)))
  } else {
    method <- factor(data$method, unique(data$method))
    do.call(draw_bands, c(
      list(data$x, data$y, 2 * data$se, method), figure$axes,
      list(more = list(...), styles = method_styles(levels(method)))
    ))
  }
  invisible(x)
}

#' Draw a dot for each method, with a bar of two standard errors
#' @param data Data frame of `method`, `y` and `se`.
#' @param line Number, where to draw a line.
#' @param args List of arguments for [dotchart()]; the last of a name counts.
#' @noRd
draw_dots <- function(data, line, args) {
  data <- data[rev(seq_len(nrow(data))), ]
  ends <- data$y + outer(data$se, c(-2, 2))
  args <- c(list(
    x = data$y, labels = as.character(data$method), pch = 16,
    xlim = range(data$y, ends, line, finite = TRUE)
  ), args)
  do.call(graphics::dotchart, args[!duplicated(names(args), fromLast = TRUE)])
  graphics::segments(ends[, 1], seq_len(nrow(data)), ends[, 2])
  graphics::abline(v = line, lty = 2)
}
