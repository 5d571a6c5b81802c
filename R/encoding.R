# An Encoding turns the user's data into an Input, for `as_batch()`. What it
# learnt from the first batch is the record's `design`, which only it reads.
#
# input(record, args, caller)  a later batch, from the frame of `partial_fit()`
# batch(record, batch, job)    a batch that a source has given
# newdata(record, data, args, caller, response)  rows to predict, from the frame
#                              of a method; perhaps with response and weights
# formula(record)              the formula, or NULL; and so for its `terms`
# labels(record)               of the terms
# owners(record)               the label of the term behind each column
# measurements(record, batch)  the columns that are numbers, and code no level
# strata(record, map)          the columns that code the strata of a Cox model,
#                              after a Map or NULL
# predictors(record)           names of the columns that a prediction reads
# narrow(record, columns)      list of a `design` that predicts from only those,
#                              and of its `columns`, which may be more
# picked(record, x)            the columns of a matrix that it reads
# compact(record)              such a design, without what it does not read
# summands(record, slopes, centres)  its linear predictor's terms, as code
# needs(record)                list of the `columns` of a table that it reads,
#                              the `kinds` of those that it knows, and the
#                              `levels` that a file gave them
# as_given(record)             list of the `formula` and the `extras`
# constants(record)            what the formula found in its environment
# aspects(record)              named list of what fits to merge must share,
#                              where neither has NULL
# pool(records)                a design for the rows of them all
# map(record, design)          Map from the record's columns to that design's
# smaller(record, formula)     Map to a smaller model: see encoding-refit.R
# kept(record)                 its `keep`, as names or TRUE
# keeping(record, keep)        list of the `design` and the flags to `keep`
# trim(record)                 Map that takes off its spare columns, or NULL
# migrate(record, from)        the record, with its design brought up to date

#' The Encoding of a record
#' @param record Record.
#' @noRd
encoding_of <- function(record) {
  if (!is.null(record$design$terms)) {
    return(formula_encoding)
  }
  numbered <- !is.null(record$design$numbered)
  open <- isTRUE(record$control$open_columns)
  own <- if (numbered) sparse_encoding else if (open) open_encoding else
    matrix_encoding
  if (is.null(record$design$impute)) own else imputing_encoding(own)
}
