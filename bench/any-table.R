# Tables that nobody chose, each against its peer. The results stand in the page
# on accuracy, in docs/.
#
#   Rscript bench/any-table.R [--first=1001] [--tables=400] [--others=40]
#                             [--draws=2] [--only=glm,real,weights,offset,...]
#
# The random tables and the judge are in tests/testthat/helper-any-table.R.
source("bench/common.R")
install_once()
library(adiht)
source("tests/testthat/helper-any-table.R")
source("bench/any-table/real.R")

verdicts <- c("right", "right, warned", "wrong, warned", "wrong, silent")

#' Judge a table, and print the result unless it is right
#' @param task List from `any_table()` or `real_table()`.
judge_aloud <- function(task) {
  judged <- withCallingHandlers(
    judge_table(task),
    error = function(e) message(task$name, ": ", conditionMessage(e))
  )
  if (!judged$verdict %in% c("right", "no peer")) {
    message(paste(judged, collapse = "  "))
  }
  judged
}

#' The verdicts on the random tables of one model
#' @param model String.
judge_random_tables <- function(model) {
  count <- if (model == "glm") option("tables", 400) else option("others", 40)
  rows <- if (model == "glm") c(8000, 20000, 40000) else c(8000, 20000)
  seeds <- option("first", 1001) + seq_len(count) - 1
  do.call(rbind, in_parallel(seeds, function(seed) {
    judge_aloud(any_table(seed, model, rows))
  }))
}

report("Tables", lapply(Filter(wanted, c(table_models, "real")), \(model) {
  found <- if (model == "real") {
    judge_real_tables(option("draws", 2))
  } else {
    judge_random_tables(model)
  }
  peerless <- found$verdict == "no peer"
  found <- found[!peerless, ]
  kinds <- table(unlist(strsplit(found$warnings, ", ")))
  row <- c(
    list(model = model, "no peer" = sum(peerless), tables = nrow(found)),
    as.list(table(factor(found$verdict, verdicts))),
    list("median gap" = median(found$gap), "slowest, s" = max(found$seconds)),
    list(warnings = toString(paste(names(kinds), kinds)))
  )
  message(paste(names(row), row, collapse = ", "))
  row
}))
