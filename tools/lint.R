# Called by tools/lint.sh. Writes the documentation afresh in the copy of the
# package that its argument names, then lints the R code.
source("tools/setup.R")
provide(c("lintr", "pkgbuild", "roxygen2"))

copy <- commandArgs(trailingOnly = TRUE)
unlink(file.path(copy, "man", "*.Rd"))
# This also loads the namespace, in which lintr looks names up.
invisible(utils::capture.output(suppressMessages(roxygen2::roxygenise(copy))))

# lintr cannot follow source(), so only the package's names are looked up.
scripts <- lintr::linters_with_defaults(object_usage_linter = NULL)
files <- dir(c("bench", "inst", "tests", "tools", "vignettes"), "[.](R|Rmd)$",
  recursive = TRUE, full.names = TRUE
)
lints <- c(
  lintr::lint_dir("R"),
  do.call(c, lapply(files, lintr::lint, linters = scripts))
)
invisible(lapply(lints, print))
quit(status = length(lints) > 0)
