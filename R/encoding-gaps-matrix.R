# Imputation in a matrix: see encoding-gaps.R. The Encoding of the user's own
# columns is given a record without the indicators.

#' An Encoding of matrices that imputes
#' @param inner Encoding.
#' @noRd
imputing_encoding <- function(inner) {
  on_own <- \(fun) function(record, ...) fun(without_indicators(record), ...)
  learning <- function(fun) {
    function(record, ...) imputed_input(on_own(fun)(record, ...), record)
  }
  utils::modifyList(inner, list(
    input = learning(inner$input), batch = learning(inner$batch),
    newdata = function(record, ...) {
      input <- on_own(inner$newdata)(record, ...)
      columns <- without_indicators(record)$columns
      fills <- fills_for(record, columns[columns_with_gaps(input$x)])
      gaps <- record$design$impute$gaps
      replace(input, "x", list(filled_matrix(input$x, columns, gaps, fills)))
    },
    narrow = function(record, columns) {
      known <- imputed_variables(record)
      own <- which(
        seq_along(known$variable) %in% columns | known$indicator %in% columns
      )
      design <- on_own(inner$narrow)(record, own)$design
      gaps <- known$variable[known$indicator %in% columns]
      design$impute <- final_impute(known, known$variable[own], gaps)
      list(design = design, columns = sort(union(own, columns)))
    },
    terms = on_own(inner$terms), labels = on_own(inner$labels),
    predictors = on_own(inner$predictors), aspects = on_own(inner$aspects),
    measurements = function(record, batch) { # gaps may come and go
      columns <- inner$measurements(record, batch)
      columns[columns <= own_width(record)]
    },
    pool = function(records) {
      own <- inner$pool(lapply(records, without_indicators))
      list(own = own, impute = pooled_gaps(records))
    },
    map = function(record, design) {
      impute <- with_more_gaps(record, design$impute$gaps, design$impute$fills)
      indicator_map(on_own(inner$map)(record, design$own), record, impute)
    },
    smaller = function(record, formula) {
      map <- on_own(inner$smaller)(record, formula)
      map <- indicator_map(map, record, record$design$impute)
      replace(map, "renamed", list(stats::setNames(nm = map$columns)))
    },
    kept = function(record) {
      if (isTRUE(record$design$impute$keep_all)) TRUE else inner$kept(record)
    },
    keeping = function(record, keep) {
      kept <- inner$keeping(record, keep)
      kept$design <- kept$design %||% record$design
      kept$design$impute$keep_all <- isTRUE(keep_names(keep))
      kept
    }
  ))
}

#' The Map of all columns, from that of the matrix's own
#' @param map Map, or `NULL` for the same.
#' @param record Record.
#' @param impute List, the new one.
#' @noRd
indicator_map <- function(map, record, impute) {
  from <- map$from %||% seq_len(1 + own_width(record))
  columns <- map$columns %||% record$columns[from[-1] - 1]
  impute$gaps <- intersect(columns, impute$gaps)
  impute$fills <- impute$fills[impute$gaps]
  old <- 1 + own_width(record) + match(impute$gaps, record$design$impute$gaps)
  design <- map$design %||% record$design
  design$impute <- impute
  names <- c(columns, indicator_label(impute$gaps))
  new <- list(
    from = as.integer(c(from, old)), design = design, width = length(names),
    columns = complete_names(names, length(names)),
    keep = c(
      rep_len(map$keep %||% FALSE, length(columns)),
      rep(isTRUE(impute$keep_all), length(old))
    )
  )
  replace(as.list(map), names(new), new)
}

#' The positions of the columns that have missing values
#' @param x Double matrix or dgCMatrix.
#' @noRd
columns_with_gaps <- function(x) {
  if (isS4(x)) {
    return(unique(findInterval(which(is.na(x@x)) - 1, x@p)))
  }
  if (anyNA(x)) which(colSums(is.na(x)) > 0) else integer()
}

#' A matrix with its gaps filled, and then some indicators
#' @param x Double matrix or dgCMatrix.
#' @param columns,gaps Character vectors: its columns, and those to indicate.
#' @param fills Named list.
#' @noRd
filled_matrix <- function(x, columns, gaps, fills) {
  cells <- which(is.na(if (isS4(x)) x@x else x))
  if (length(cells) + length(gaps) == 0) {
    return(x)
  }
  n <- nrow(x)
  row <- if (isS4(x)) x@i[cells] else (cells - 1) %% n
  column <- if (isS4(x)) findInterval(cells - 1, x@p) else (cells - 1) %/% n + 1
  values <- fill_at(fills, list(variable = columns, k = 1))[column]
  indicator <- match(columns, gaps)[column]
  row <- row[!is.na(indicator)]
  indicator <- indicator[!is.na(indicator)]
  if (!isS4(x)) {
    x <- cbind(x, matrix(0, n, length(gaps)))
    x[cells] <- values
    x[cbind(row + 1, length(columns) + indicator)] <- 1
    return(x)
  }
  as_sparse(list(
    i = c(x@i, row), x = c(replace(x@x, cells, values), rep(1, length(row))),
    p = c(x@p, length(x@i) + cumsum(tabulate(indicator, length(gaps)))),
    Dim = dim(x) + c(0L, length(gaps)), Dimnames = list(rownames(x), NULL)
  ))
}

#' A batch to learn from, filled
#' @param input Input, with the matrix's own columns.
#' @param record Record.
#' @returns Input, with a `map` for any new indicators, and the first `fills` of
#'   `gaps_after()`.
#' @noRd
imputed_input <- function(input, record) {
  input <- rows_that_count(input, record$batches + 1)
  input$subset <- NULL
  x <- input$x
  columns <- input$map$columns %||% without_indicators(record)$columns
  after <- gaps_after(record, columns[columns_with_gaps(x)], function(names) {
    own <- stats::setNames(match(names, columns), names)
    lapply(own, function(j) batch_mean(x[, j]))
  })
  if (after$grown || !is.null(input$map)) {
    input$map <- indicator_map(input$map, record, after$impute)
  }
  gaps <- (input$map$design %||% record$design)$impute$gaps
  input$x <- filled_matrix(x, columns, gaps, after$fills)
  input$fills <- after$first
  input
}

#' The record and the first input of a matrix, imputed if the settings say so
#' @param record Record that has seen no batch.
#' @param input Input.
#' @param settings Settings.
#' @param keep Any object, as for [adiht()].
#' @noRd
matrix_start <- function(record, input, settings, keep) {
  if (imputes(settings)) {
    design <- record$design
    design$impute <- new_impute(settings)
    design$impute$keep_all <- isTRUE(keep_names(keep))
    record <- with_design(record, design)
    input <- imputed_input(input, record)
    record <- with_first_gaps(record, input$map, record$columns, record$columns)
    input$map <- NULL
  }
  list(record = record, input = input)
}
