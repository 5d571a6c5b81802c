# Shared by the benchmarks, which run from the top folder.
source("tools/setup.R")

#' The value of `--name=value` on the command line
#' @param name String.
#' @param default Number or string, which also gives the type.
option <- function(name, default) {
  given <- grep(paste0("^--", name, "="), commandArgs(TRUE), value = TRUE)
  if (length(given) == 0) {
    return(default)
  }
  methods::as(sub("^[^=]*=", "", given[1]), class(default))
}

#' Whether `--only=a,b` leaves a part of a benchmark in
#' @param part String.
wanted <- function(part) part %in% strsplit(option("only", part), ",")[[1]]

#' The peers that `--without=a,b` leaves out, as some take long to compile
left_out <- function() strsplit(option("without", ""), ",")[[1]]

#' Install this checkout, unless `--installed=yes` says that it is
install_once <- function() {
  if (option("installed", "no") == "no") install_checkout()
}

#' A digest of all the package's code
#' @param also Character vector, the paths of more files.
code_digest <- function(also = NULL) {
  files <- c(Sys.glob(c("R/*.R", "src/*.[ch]", "inst/studies/*.R")), also)
  sums <- sort(unname(tools::md5sum(files)), method = "radix")
  digest::digest(sums, "xxhash64")
}

#' Seconds that some code takes
#' @param code Expression.
seconds <- function(code) {
  start <- Sys.time()
  force(code)
  as.numeric(Sys.time() - start, units = "secs")
}

#' A process's memory in MB, on Linux
#' @param field String: `"VmRSS"` for now, or `"VmHWM"` for the peak.
#' @param id Its number, or `"self"`.
memory <- function(field, id = "self") {
  line <- grep(field, readLines(file.path("/proc", id, "status")), value = TRUE)
  as.numeric(gsub("\\D", "", line)) * 1024 / 1e6
}

#' Run a function for each element, on two cores, and stop if any fails
#' @param x List or vector.
#' @param fun Function.
in_parallel <- function(x, fun) {
  results <- parallel::mclapply(x, fun, mc.cores = option("cores", 2))
  for (result in results) {
    if (inherits(result, "try-error")) stop(result)
  }
  results
}

#' Cut rows into batches
#' @param data List of `x`, `y` and perhaps `offset`.
#' @param sizes Numeric vector of batch sizes, or one size for all.
#' @param rows Integer vector, the rows in their order.
as_batches <- function(data, sizes, rows = seq_along(data$y)) {
  sizes <- rep_len(sizes, max(length(sizes), ceiling(length(rows) / sizes[1])))
  batch <- rep(seq_along(sizes), sizes)[seq_along(rows)]
  lapply(unname(split(rows, batch)), function(i) {
    list(x = data$x[i, , drop = FALSE], y = data$y[i], offset = data$offset[i])
  })
}

#' All the rows of a design whose batches share one distribution
#' @param design An `adiht_design`.
draw_all <- function(design) {
  design$batch_sizes <- sum(design$batch_sizes)
  adiht::adiht_draw(design)
}

#' A fit, with the attribute `warned` in place of any warning of its stream
#' @param code Expression that gives the fit.
noting_warnings <- function(code) {
  warned <- FALSE
  fit <- withCallingHandlers(code, adiht_warning_stream = function(w) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  structure(fit, warned = warned)
}

#' Stream batches through adiht
#' @param batches List from `as_batches()`.
#' @param family String.
#' @param ... Passed to `adiht()`.
#' @returns The fit, with the attribute `warned`.
stream <- function(batches, family, ...) {
  noting_warnings({
    first <- batches[[1]]
    fit <- adiht::adiht(first$x, first$y, family, offset = first$offset, ...)
    for (batch in batches[-1]) {
      adiht::partial_fit(fit, batch$x, batch$y, offset = batch$offset)
    }
    fit
  })
}

#' The slopes of `glm()` on the true support and all rows
#' @param data List of `x` and `y`.
#' @param design An `adiht_design`.
oracle <- function(data, design) {
  support <- which(design$beta != 0)
  x <- cbind(1, as.matrix(data$x[, support, drop = FALSE]))
  fit <- suppressWarnings(glm.fit(x, data$y, family = get(design$family)()))
  replace(design$beta, support, fit$coefficients[-1])
}

#' The l2 distance of some slopes from the truth
#' @param slopes Numeric vector.
#' @param design An `adiht_design`, or a list with `beta`.
l2_error <- function(slopes, design) sqrt(sum((slopes - design$beta)^2))

#' A mean, with its standard error
#' @param x Numeric vector.
#' @param digits Number.
averaged <- function(x, digits = 2) {
  sprintf("%.*f (%.*f)", digits, mean(x), digits, sd(x) / sqrt(length(x)))
}

#' A ratio of paired means, with its standard error by the delta method
#' @param top,bottom Numeric vectors.
ratio_of_means <- function(top, bottom) {
  ratio <- mean(top) / mean(bottom)
  error <- sd(top - ratio * bottom) / sqrt(length(top)) / mean(bottom)
  sprintf("%.3f (%.3f)", ratio, error)
}

#' Print rows as a Markdown table
#' @param title String.
#' @param rows List of named lists or data frames.
report <- function(title, rows) {
  table <- do.call(rbind, lapply(rows, data.frame, check.names = FALSE))
  cells <- lapply(table, function(column) {
    if (!is.numeric(column)) {
      return(column)
    }
    vapply(signif(column, 3), format, "", big.mark = ",", scientific = FALSE)
  })
  lines <- c(
    paste(names(table), collapse = " | "),
    paste(rep("---", ncol(table)), collapse = " | "),
    do.call(paste, c(unname(cells), sep = " | "))
  )
  writeLines(c("", paste("###", title), "", paste("|", lines, "|")))
}
