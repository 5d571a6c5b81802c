# libsvm files, whose columns are y, V1, V2 and so on, and V0 if they count from
# there. A model that names its columns gets them as a table would give them.
# For `y ~ .` they stay one sparse matrix: see encoding-sparse.R.

libsvm_format <- list(
  name = "libsvm",
  begin = function(text, job, known) {
    text$separator <- "\001" # no line has one, so each is a single field
    text$width <- 1
    named <- libsvm_columns(text, job, known)
    head <- peek_records(text, text$separator, 50)$text
    pairs <- sum(charToRaw(head) == charToRaw(":"))
    text$cells <- 2 + length(named) + ceiling(pairs / 50)
  },
  head = function(text, job, known, settle) {
    peek_records(text, text$separator, min(1000, 2e6 %/% text$cells + 1))
  },
  rows = function(text, job, known) read_examples(text, job, known)
)

#' Whether a file is in this format, by its first line with more than a label
#' @param text Text that has read its first bytes.
#' @param dialect List from `check_dialect()`.
#' @noRd
is_libsvm <- function(text, dialect) {
  start <- utils::head(unlist(text$pieces), 2^16)
  label <- "[-+]?(\\d|[.]\\d|nan|NA)[-+.,\\deE]*+"
  pair <- "(qid|\\d+):[^\\s:,;|]*+"
  pattern <- paste0(
    "^(?i)(\\s*+(#[^\r\n]*+|", label, "(?=[ \t]*[\r\n#])))*+\\s*+",
    "(", label, "(:[-+.\\deE]++)?[ \t]+)?",
    "(", pair, "[ \t]*+){1,20}(", pair, "\\s|[\r\n#]|$)"
  )
  isTRUE(dialect$header) && is.null(dialect$sep) &&
    grepl(pattern, rawToChar(start[start != 0]), perl = TRUE, useBytes = TRUE)
}

#' Settle the columns that a job names; none, if it takes them all
#' @inheritParams read_rows
#' @noRd
libsvm_columns <- function(text, job, known) {
  known$columns <- "y"
  if (job$positional %||% ("." %in% all.vars(job$formula))) {
    return(NULL)
  }
  named <- c(job$columns %||% all.vars(job$formula), vars_in(job$extras))
  known$named <- unique(grep("^V(0|[1-9]\\d*)$", named, value = TRUE))
  absent <- setdiff(job$columns %||% job$wanted, c("y", known$named))
  if (length(absent)) {
    abort(
      "column", ticked(text$path), " has no column ", ticked(absent), ".",
      hint = "The columns of a libsvm file are `y`, `V1`, `V2` and so on."
    )
  }
  known$named
}

#' The next batch of a libsvm file, or `NULL`
#' @inheritParams read_rows
#' @noRd
read_examples <- function(text, job, known) {
  size <- lines <- batch_rows(job, text$cells)
  repeat { # a line with only a comment is no row
    records <- peek_records(text, text$separator, lines)
    found <- .Call(C_libsvm, list(engine = no_engine, text = records$text))
    short <- size - length(found$line)
    if (short == 0 || length(records$line) < lines || length(found$fault)) {
      break
    }
    lines <- lines + short
  }
  text$first_row <- text$rows + 1
  text$line <- records$line[found$line]
  if (length(text$line) == 0) {
    return(NULL)
  }
  check_unweighted(text, records, found, job)
  x <- example_matrix(text, found)
  advance(text, records)
  text$rows <- text$rows + nrow(x)
  columns <- if (is.null(known$named)) {
    list("(sparse)" = x)
  } else {
    dense_columns(x, known$named)
  }
  rows <- new_frame(c(list(y = found$label), columns), nrow(x))
  rows <- apply_reading(rows, job$reading)
  if (is.double(rows$y)) {
    rows$y <- example_labels(text, rows$y, job, known)
  }
  rows
}

#' Refuse a label that has a weight, as in `1:0.5`, which could pass for a pair
#'
#' Only rows to predict may start with a pair, or those that leave a space for
#' their label.
#' @param records List from `peek_records()`.
#' @inheritParams example_matrix
#' @inheritParams read_rows
#' @noRd
check_unweighted <- function(text, records, found, job) {
  rows <- which(is.na(found$label))
  if (length(rows) == 0) {
    return(invisible())
  }
  lines <- strsplit(records$text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  words <- sub("\\s.*", "", lines[found$line[rows]], useBytes = TRUE)
  weighted <- grepl("^[-+.0-9eE]+:[-+.0-9eE]+$", words, useBytes = TRUE) &
    !(isTRUE(job$every_row) & grepl("^[0-9]+:", words, useBytes = TRUE))
  for (k in which(weighted)) {
    abort_file(
      text, "starts ", row_place(text, rows[k]), " with ", ticked(words[k]),
      ": a label with a weight, which adiht cannot read.",
      hint = paste(
        "Store the weights under an index of their own, and name it, as in",
        "`weights = V9`. If the row has no label, start it with `NA`."
      )
    )
  }
}

#' The entries of some rows, checked
#' @param text Text.
#' @param found List from `libsvm` in src/glue_files.c.
#' @returns dgCMatrix, whose first column is for the index 0.
#' @noRd
example_matrix <- function(text, found) {
  if (!is.null(found$fault)) {
    word <- iconv(list(found$fault), "UTF-8", "UTF-8", sub = "?")
    abort_file(
      text, "has ", ticked(word), " in ", row_place(text, length(text$line)),
      ", where a libsvm file has one label and then pairs such as `3:0.5`."
    )
  }
  row <- rep.int(seq_along(found$count), found$count)
  check_limit(
    max(found$index, 0), "index", paste(ticked(text$path), "has"), "column",
    paste0("See ", row_place(text, row[which.max(found$index)]), "."), "file"
  )
  index <- as.integer(found$index)
  order <- order(index, method = "radix")
  for (k in order[which(diff(row[order]) == 0 & diff(index[order]) == 0)]) {
    abort_file(
      text, "has the index ", index[k], " twice in ", row_place(text, row[k]),
      "."
    )
  }
  counts <- tabulate(index + 1L, max(index, 0L) + 1L)
  as_sparse(list(
    i = row[order] - 1L, p = c(0L, cumsum(counts)), x = found$value[order],
    Dim = c(length(found$count), length(counts))
  ))
}

#' Some columns of such a matrix, as vectors
#' @param x dgCMatrix.
#' @param names Character vector.
#' @noRd
dense_columns <- function(x, names) {
  lapply(stats::setNames(nm = names), function(name) {
    j <- as.double(substring(name, 2)) + 1
    own <- if (j <= ncol(x)) x@p[j] + seq_len(x@p[j + 1] - x@p[j])
    replace(numeric(nrow(x)), x@i[own] + 1, x@x[own])
  })
}

#' The labels, with -1 as 0 if they are the response of a model of two classes
#' @param labels Double vector.
#' @inheritParams read_rows
#' @noRd
example_labels <- function(text, labels, job, known) {
  if (isTRUE(job$every_row) || !identical(job$formula[[2]], quote(y))) {
    return(labels)
  }
  failed <- labels %in% (job$failures %||% loss_of(job$settings)$failures)
  known$failures <- union(known$failures, labels[failed])
  if (length(known$failures) > 1) {
    abort(
      c("response", "file"), ticked(text$path), " has the label ",
      known$failures[2], " in ",
      row_place(text, match(known$failures[2], labels)), ", after ",
      known$failures[1], ": two classes must be -1 and 1, or 0 and 1.",
      hint = "Say which is success in the formula, as in `y > 0 ~ .`."
    )
  }
  replace(labels, failed, 0)
}
