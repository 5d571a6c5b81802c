# Called by tools/lint.sh. Writes the documentation afresh in the copy of the
# package that its argument names, then lints the R code.
source("tools/setup.R")
provide(c("lintr", "pkgbuild", "roxygen2"))

copy <- commandArgs(trailingOnly = TRUE)
unlink(file.path(copy, "man", "*.Rd"))
# This also loads the namespace, in which lintr looks names up.
invisible(utils::capture.output(suppressMessages(roxygen2::roxygenise(copy))))

lints <- lintr::lint_dir(".", pattern = "[.](R|Rmd)$")
print(lints)
quit(status = length(lints) > 0)
