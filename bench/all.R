# Runs every benchmark, one part at a time, and prints each as it goes. That
# takes many hours on two cores, which should have nothing else to do.
#
#   Rscript bench/all.R [--scripts=speed,tables] [--list=yes]
#
# A part's output is kept in bench/out when it ends. The next run skips it,
# unless the package's code or the script has changed. Other options, such as
# `--vw=` for bench/wide.R, go to every script.
source("bench/common.R")

#' The parts that a script's heading lists after `--only=`; `NA` for all as one
#' @param script String, its path.
parts_of <- function(script) {
  heading <- gsub("[# ]", "", paste(readLines(script, 15), collapse = ""))
  listed <- regexpr("(?<=\\[--only=)[^]]*", heading, perl = TRUE)
  parts <- unlist(strsplit(regmatches(heading, listed), ","))
  if (length(parts) == 0 || "..." %in% parts) NA else parts
}

#' Run one part, and keep its output if it succeeds
#' @param script,part,output Strings.
#' @returns Flag: whether it did.
run_part <- function(script, part, output) {
  options <- grep("^--(scripts|list)=", commandArgs(TRUE), invert = TRUE)
  command <- c(
    file.path(R.home("bin"), "Rscript"), script, "--installed=yes",
    if (!is.na(part)) paste0("--only=", part), commandArgs(TRUE)[options]
  )
  dir.create(dirname(output), recursive = TRUE, showWarnings = FALSE)
  partial <- paste0(output, ".part")
  line <- c(shQuote(command), "2>&1 | tee", shQuote(partial))
  line <- shQuote(paste(line, collapse = " "))
  system2("bash", c("-o pipefail -c", line)) == 0 &&
    file.rename(partial, output)
}

shared <- c("all", "common", "data", "peers", "store")
scripts <- setdiff(sub("[.]R$", "", dir("bench", "[.]R$")), shared)
chosen <- strsplit(option("scripts", paste(scripts, collapse = ",")), ",")[[1]]
if (!all(chosen %in% scripts)) {
  stop("`--scripts` takes ", toString(scripts), ".")
}
listing <- option("list", "no") == "yes"
if (!listing) {
  install_once()
}

#' Run or list the parts of a script that are not done
#' @param name String.
#' @returns The names of those that failed.
run_script <- function(name) {
  script <- file.path("bench", paste0(name, ".R"))
  own <- c(script, dir(file.path("bench", name), full.names = TRUE))
  folder <- file.path("bench/out", paste(name, code_digest(own), sep = "-"))
  lapply(parts_of(script), function(part) {
    label <- paste(stats::na.omit(c(name, part)), collapse = "-")
    output <- file.path(folder, paste0(label, ".md"))
    done <- file.exists(output)
    cat("==", label, if (done) paste("is in", output) else "is to run", "\n")
    if (!any(done, listing) && !run_part(script, part, output)) label
  })
}

failed <- unlist(lapply(chosen, run_script))
if (length(failed)) {
  stop("These failed: ", toString(failed), ".")
}
