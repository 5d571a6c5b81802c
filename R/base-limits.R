#' How large can the input be?
#'
#' Input beyond these limits is refused at once, with an `adiht_error_limit`.
#'
#' | What | Most |
#' | --- | --- |
#' | Variables of a formula, besides numeric columns that enter alone | 5,000 |
#' | Terms of a formula, besides those columns | 50,000 |
#' | Terms that one `*` or `^` multiplies into three-way or higher | 10,000 |
#' | Columns of one interaction | 2 million |
#' | Levels of a factor with other than treatment contrasts | 5,000 |
#' | Cells of one coded batch, not counting the zeros of dummies | 250 million |
#' | Classes of a multinomial response | 200 |
#' | Strata of a Cox model | 50 |
#' | Bytes in a record of a file | 16 million |
#' | Fields in a record of a file | 500,000 |
#' | Index of a column in a libsvm file | 20 million |
#'
#' Input within them can be fitted in 4 GB, except that two limits fall with the
#' available memory: each 4 GB allows 100 million cells, and a libsvm index of 5
#' million. Available memory is the least of [mem.maxVSize()] and, on Linux, the
#' machine's, the container's and `ulimit -v`.
#'
#' A matrix has no such limits, so build larger designs yourself. The summaries
#' are limited by `max_memory` in [adiht_control()], and Algorithm 1 to a
#' million iterations a batch. A factor that has never repeated a level in 100
#' rows or more is refused as an identifier. [terms.adiht()], which emmeans and
#' marginaleffects call, takes 5,000 numeric columns.
#'
#' @examples
#' wide <- as.data.frame(matrix(0, 2, 1000))
#' try(adiht(V1 ~ .^2, wide))
#' @name adiht-limits
NULL

limits <- c(
  variables = 5000, terms = 50000, deep_terms = 10000, interaction = 2e6,
  contrasts = 5000, cells = 2.5e8, record = 16e6, fields = 5e5,
  classes = 200, strata = 50, index = 2e7
)

# The memory that a fit needs for each unit of a limit, where that can bind.
bytes_each <- c(cells = 40, index = 800)

#' The most bytes that this process can have; `Inf` if that is not known
#' @noRd
memory_at_hand <- function() {
  number <- function(path, label = "") {
    lines <- if (file.access(path, 4) == 0) readLines(path, warn = FALSE)
    pattern <- paste0("^", label, " *([0-9]+).*")
    as.double(sub(pattern, "\\1", grep(pattern, lines, value = TRUE)))
  }
  process$memory <- process$memory %||% min(
    Inf, 1024 * number("/proc/meminfo", "MemTotal:"),
    number("/proc/self/limits", "Max address space"),
    number("/sys/fs/cgroup/memory.max"),
    number("/sys/fs/cgroup/memory/memory.limit_in_bytes")
  )
  min(process$memory, 2^20 * mem.maxVSize())
}

#' Refuse what passes a limit
#' @param count Number.
#' @param limit String, a name in `limits`.
#' @param subject,noun Strings, as in "The formula has" and "term".
#' @param hint String.
#' @param also String or `NULL`, another kind for the error.
#' @noRd
check_limit <- function(count, limit, subject, noun, hint, also = NULL) {
  room <- if (limit %in% names(bytes_each)) {
    floor(memory_at_hand() / bytes_each[[limit]])
  }
  most <- min(limits[[limit]], room)
  if (count > most) {
    abort(
      c("limit", also), subject, " ", counted(count, noun), ", past the limit ",
      "of ", counted(most, noun),
      if (most < limits[[limit]]) {
        paste(" in", format_bytes(memory_at_hand()), "of memory")
      }, ".",
      hint = c(hint, 'See ?"adiht-limits".')
    )
  }
}
