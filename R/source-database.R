# The rows of a query. The caller clears the result.

database_source <- list(
  accepts = function(x) isS4(x) && methods::is(x, "DBIResult"), again = FALSE,
  bound = TRUE,
  open = function(result, job) {
    columns <- nrow(DBI::dbColumnInfo(result))
    counting_source(function() {
      size <- batch_rows(job, columns)
      batch <- if (!DBI::dbHasCompleted(result)) DBI::dbFetch(result, size)
      if (NROW(batch)) unwrap_columns(batch, list())
    })
  }
)
