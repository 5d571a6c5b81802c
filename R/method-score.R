# predict() on a source, one batch at a time.

#' Whether `newdata` is a source to read, and not the rows themselves
#' @param newdata Any object, or missing.
#' @noRd
is_source <- function(newdata) {
  !missing(newdata) && !is.data.frame(newdata) && !is.matrix(newdata) &&
    !is.null(source_kind(newdata))
}

#' Predict some rows, or every row of a source
#' @param request Request.
#' @param newdata Any object.
#' @param frame Environment of the method that was called.
#' @param caller Environment that it was called from.
#' @param ... Its dots.
#' @noRd
predict_any <- function(request, newdata, frame, caller, ...) {
  if (!is_source(newdata)) {
    return(predicted(request, newdata, frame, caller))
  }
  record <- request$scorer
  job <- scoring_job(record, substitute(offset, frame), ...)
  reporter <- new_reporter(job$progress)
  source <- open_job(newdata, job)
  on.exit(source$close())
  on.exit(reporter$end(), add = TRUE)
  offsets <- offset_reader(job, caller)
  score <- function(batch) {
    rows <- scored_rows(batch, record, offsets)
    args <- do.call(\(offset) environment(), rows["offset"], envir = caller)
    in_place(predicted(request, rows$data, args, caller), rows$places)
  }
  parts <- list()
  rows <- 0
  warning_once(while (!is.null(batch <- source$read())) {
    parts[[length(parts) + 1]] <- with_place(source, score(batch))
    rows <- rows + rows_in(batch)
    reporter$show(rows, source$share())
    batch <- NULL # if it outlived a collection, only a full one would free it
  })
  offsets(NULL)
  bind_predictions(if (length(parts)) parts else list(score(NULL)))
}

#' The Job that reads rows to predict
#' @param record Record.
#' @param offset Language object, or any other.
#' @param ... Arguments of `check_dialect()`.
#' @param batch_size,progress Any objects, as for [adiht_stream()].
#' @noRd
scoring_job <- function(record, offset, ..., batch_size = NULL,
                        progress = interactive()) {
  dots <- list(...)
  reading <- seq_along(dots) %in%
    which(names(dots) %in% names(formals(check_dialect)))
  do.call(check_dots_empty, dots[!reading], quote = TRUE)
  reading_job(list(
    batch_size = if (!is.null(batch_size)) {
      check_count(batch_size, "batch_size", 1)
    },
    dialect = do.call(check_dialect, dots[reading]), kinds = character(),
    extras = list(offset = offset), every_row = TRUE, progress = progress
  ), record)
}

#' A function that gives each batch its offset, and is given `NULL` at the end
#'
#' An expression in a table's columns is left for the method to evaluate. A
#' vector for the whole source is dealt out.
#' @param job Job.
#' @param caller Environment.
#' @noRd
offset_reader <- function(job, caller) {
  code <- job$extras$offset
  values <- NULL
  done <- 0
  function(batch) {
    if (is.data.frame(batch) && any(all.vars(code) %in% names(batch))) {
      return(if (job$positional) eval(code, batch, caller) else code)
    }
    if (!is.null(batch)) {
      values <<- values %||% evaluating("newdata", eval(code, caller))
    }
    rows <- done + seq_len(rows_in(batch))
    done <<- done + length(rows)
    wrong <- if (is.null(batch)) done < length(values) else
      done > length(values)
    if (wrong && !is.null(values)) {
      abort(
        "shape", "`offset` has ", counted(length(values), "value"),
        ", but `newdata` has ", if (is.null(batch)) "fewer" else "more",
        " rows."
      )
    }
    values[rows]
  }
}

#' A batch as the method takes it
#' @param batch Any object; `NULL` for one with no rows.
#' @param record Record.
#' @param offsets Function from `offset_reader()`.
#' @returns List of the `data` and their `offset`; and, if incomplete rows were
#'   left out, the `places` of all rows among the others.
#' @noRd
scored_rows <- function(batch, record, offsets) {
  offset <- if (!is.null(batch)) offsets(batch)
  encoding <- encoding_of(record)
  if (!is.null(encoding$needs(record))) {
    data <- as_data(batch %||% data.frame(), "newdata")
    return(list(data = structure(data, from_source = TRUE), offset = offset))
  }
  needed <- encoding$predictors(record)
  if (is_numbered(batch)) {
    batch <- sparse_newdata(batch, record)
  } else if (is.data.frame(batch)) {
    own <- needed
    if (isTRUE(record$control$open_columns)) {
      warn_unknown(record, names(batch))
      own <- intersect(needed, names(batch))
    }
    batch <- find_columns(as_data(batch, "newdata"), own, "newdata")[own]
    names(batch) <- own
  } else if (is.list(batch)) {
    offset <- offset %||% batch[["offset"]]
    batch <- batch[["x"]] %||% batch[1][[1]]
  }
  none <- matrix(0, 0, length(needed), dimnames = list(NULL, needed))
  x <- encoding$picked(record, batch %||% none)
  x <- as_design(x, length(needed), "newdata")
  if (record$nobs > 0) {
    colnames(x) <- needed # by which a Scorer knows them
  }
  with_na <- if (!imputes(record)) incomplete_rows(x)
  if (length(with_na) == 0) {
    return(list(data = x, offset = offset))
  }
  complete <- seq_len(nrow(x))[-with_na]
  list(
    data = x[complete, , drop = FALSE], offset = offset[complete],
    places = match(seq_len(nrow(x)), complete)
  )
}

#' A batch's predictions, without the names that only count its rows
#' @param found Vector, factor or matrix; or a list of them.
#' @param places Integer vector or `NULL`, as from `scored_rows()`.
#' @noRd
in_place <- function(found, places) {
  if (is.list(found)) {
    return(lapply(found, in_place, places))
  }
  found <- if (is.matrix(found)) `rownames<-`(found, NULL) else unname(found)
  if (is.null(places)) found else column_rows(found, places)
}

#' The predictions of several batches, end to end
#' @param parts List of results of `in_place()`.
#' @noRd
bind_predictions <- function(parts) {
  first <- parts[[1]]
  if (is.list(first)) {
    return(lapply(stats::setNames(nm = names(first)), function(name) {
      bind_predictions(lapply(parts, `[[`, name))
    }))
  }
  if (is.matrix(first)) do.call(rbind, parts) else unlist(parts)
}

#' Evaluate code, and let through only our first warning of each kind
#' @param code Expression.
#' @noRd
warning_once <- function(code) {
  seen <- character()
  withCallingHandlers(code, adiht_warning = function(w) {
    if (class(w)[1] %in% seen) invokeRestart("muffleWarning")
    seen <<- c(seen, class(w)[1])
  })
}
