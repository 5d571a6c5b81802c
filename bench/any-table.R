# Tables that nobody chose, each against its peer. The results stand in the page
# on accuracy, in docs/.
#
#   Rscript bench/any-table.R [--first=1001] [--tables=400] [--others=40]
#                             [--only=glm,weights,offset,...]
#
# The tables and their judge are in tests/testthat/helper-any-table.R.
source("bench/common.R")
install_once()
library(adiht)
source("tests/testthat/helper-any-table.R")

verdicts <- c("right", "right, warned", "wrong, warned", "wrong, silent")

report("Random tables", lapply(Filter(wanted, table_models), function(model) {
  count <- if (model == "glm") option("tables", 400) else option("others", 40)
  rows <- if (model == "glm") c(8000, 20000, 40000) else c(8000, 20000)
  seeds <- option("first", 1001) + seq_len(count) - 1
  found <- do.call(rbind, in_parallel(seeds, function(seed) {
    judged <- judge_table(any_table(seed, model, rows))
    if (!judged$verdict %in% c("right", "no peer")) {
      message(paste(judged, collapse = "  "))
    }
    judged
  }))
  found <- found[found$verdict != "no peer", ]
  row <- c(
    list(model = model, tables = nrow(found)),
    as.list(table(factor(found$verdict, verdicts))),
    list("median gap" = median(found$gap), "slowest, s" = max(found$seconds))
  )
  message(paste(names(row), row, collapse = ", "))
  row
}))
