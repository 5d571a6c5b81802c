frame_source <- list(
  accepts = is.data.frame, again = TRUE,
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
