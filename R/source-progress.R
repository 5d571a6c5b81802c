# One line on the console that follows a source, or several at once.

#' A Reporter of progress: list of `show()`, which is cheap, and `end()`
#'
#' `show(rows, share, model, stage)` takes the rows so far, the share done or
#' `NA`, the model's size from `size_of()`, and the name of a stage. The rate
#' and the time left go by what has been done since the stage began.
#' @param progress Flag: whether to write anything.
#' @param clock Function that gives the time in seconds.
#' @noRd
new_reporter <- function(progress, clock = \() proc.time()[["elapsed"]]) {
  if (!check_flag(progress, "progress")) {
    return(list(show = function(...) NULL, end = function() NULL))
  }
  first <- latest <- NULL
  due <- width <- 0
  write <- function() {
    line <- progress_line(first, latest)
    cat("\r", formatC(line, width = -max(width, 1)), sep = "", file = stderr())
    width <<- nchar(line)
    due <<- latest$time + 0.2
  }
  list(
    show = function(rows, share, model = NULL, stage = NULL) {
      latest <<- list(
        rows = rows, share = share, model = model, stage = stage, time = clock()
      )
      if (is.null(first) || !identical(first$stage, stage)) {
        first <<- latest
        due <<- 0
      }
      if (latest$time >= due) write()
    },
    end = function() {
      if (!is.null(latest)) {
        write()
        cat("\n", file = stderr())
      }
      latest <<- NULL
    }
  )
}

#' The columns that a record has selected, and all that it has
#' @param record Record.
#' @noRd
size_of <- function(record) {
  c(length(chosen_columns(record)), used_count(record))
}

#' The line for a moment
#' @param first,now Lists of what `show()` was given, and the `time`.
#' @noRd
progress_line <- function(first, now) {
  time <- now$time - first$time
  rate <- (now$rows - first$rows) / time
  # A share past 1 shows that the size was not what it seemed.
  share <- if (isTRUE(now$share <= 1)) now$share
  left <- time * (1 - share) / (share - first$share)
  digits <- \(x) format(x, big.mark = ",", scientific = FALSE, trim = TRUE)
  paste(collapse = " | ", c(
    now$stage, sprintf("%d%%", as.integer(100 * share)),
    counted(now$rows, "row"),
    if (is.finite(rate) && rate > 0) paste0(digits(signif(rate, 2)), "/s"),
    if (isTRUE(left > 0 & left < Inf)) paste(format_time(left), "left"),
    if (length(now$model)) {
      paste(digits(now$model[1]), "of", counted(now$model[2], "column"))
    }
  ))
}

#' Write a length of time roughly
#' @param seconds Number.
#' @noRd
format_time <- function(seconds) {
  units <- c(s = 1, min = 60, h = 3600)
  unit <- units[findInterval(seconds, c(0, 100, 6000))]
  paste(plain(ceiling(seconds / unit)), names(unit))
}
