# Objects of the arrow package. A table or a dataset can be read again; a reader
# cannot, nor a query of dplyr, which may rest on one.

arrow_source <- list(
  accepts = function(x) inherits(x, c("ArrowTabular", "Dataset")),
  again = TRUE, bound = TRUE,
  open = function(x, job) open_arrow(x, job),
  sample = function(x, job, wanted) {
    job$batch_size <- NULL
    sample_by_reading(open_arrow(x, job), wanted)
  }
)

arrow_reader_source <- list(
  accepts = \(x) inherits(x, c("RecordBatchReader", "arrow_dplyr_query")),
  again = FALSE, bound = TRUE, open = arrow_source$open
)

#' The Source of an Arrow object, in the columns that a job reads
#' @param x Any of those objects.
#' @param job Job.
#' @noRd
open_arrow <- function(x, job) {
  loadNamespace("arrow")
  names <- columns_to_fetch(job, names(x))
  reader <- querying(if (inherits(x, "Dataset")) { # in the order of its files
    arrow::Scanner$create(x, projection = names)$ToRecordBatchReader()
  } else {
    arrow::as_record_batch_reader(x)
  })
  labels <- names %in% label_columns(job)
  batch <- NULL
  done <- 0
  read <- function(most) {
    while (is.null(batch) || done == batch$num_rows) {
      done <<- 0
      if (is.null(batch <<- reader$read_next_batch())) {
        return(NULL)
      }
      batch <<- batch$SelectColumns(match(names, names(batch)) - 1L)
    }
    rows <- min(most, batch$num_rows - done)
    columns <- arrow_columns(batch$Slice(done, rows), labels)
    done <<- done + rows
    new_frame(columns, rows)
  }
  source <- fetching_source(
    function(most) querying(read(most)), job, length(names),
    if (inherits(x, "ArrowTabular")) nrow(x) else NA
  )
  if (!inherits(x, "RecordBatchReader")) {
    source$close <- function() reader$Close()
  }
  source
}

#' The columns of an Arrow table or batch, in types that its values do not sway
#' @param table ArrowTabular.
#' @param labels Logical vector: whether each column is categorical.
#' @noRd
arrow_columns <- function(table, labels) {
  # arrow 25 crashes when it is asked for the type of such a column.
  fields <- vapply(table$schema$fields, function(field) field$ToString(), "")
  for (k in grep("extension<arrow[.](?!r[.])", fields, perl = TRUE)) {
    abort(
      "column", "The column ", ticked(fields[k]), " has a type that the ",
      "arrow package cannot convert.",
      hint = "Leave it out of the formula."
    )
  }
  old <- options(arrow.use_altrep = FALSE, arrow.skip_nul = FALSE)
  on.exit(options(old))
  columns <- Map(arrow_values, table$columns, names(table), labels)
  stats::setNames(columns, names(table))
}

#' One such column
#' @param x Array or ChunkedArray.
#' @param name String.
#' @param label Flag.
#' @noRd
arrow_values <- function(x, name, label) {
  as_type <- function(type) as.vector(x$cast(type, safe = FALSE))
  if (inherits(x$type, "DictionaryType") &&
    !grepl("string", x$type$value_type$ToString())) {
    x <- x$cast(x$type$value_type)
  }
  type <- x$type$ToString()
  if (grepl("^(u?int64|uint32|decimal|halffloat)", type)) {
    values <- as_type(arrow::float64())
    digits <- function(long) as_type(arrow::utf8())[long]
    return(if (label) with_all_digits(values, digits) else values)
  }
  switch(sub("\\[.*", "", type),
    timestamp = in_zone(as.vector(x), x$type$timezone(), name),
    date64 = .Date(as.double(as.vector(x)) %/% 86400),
    null = rep(NA, length(x)),
    string_view = as_type(arrow::utf8()),
    binary = , large_binary = binary_as_text(as.vector(x)),
    as.vector(x)
  )
}
