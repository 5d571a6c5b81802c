frame_source <- list(
  accepts = is.data.frame, again = TRUE,
  sample = function(data, job, wanted) {
    sample_rows(as_data(data, "source"), wanted(nrow(data), length(data)))
  },
  open = function(data, job) {
    data <- as_data(data, "source")
    size <- batch_rows(job, length(data))
    done <- 0
    counting_source(function() {
      rows <- done + seq_len(min(size, nrow(data) - done))
      done <<- done + length(rows)
      if (length(rows)) frame_rows(data, rows)
    })
  }
)
