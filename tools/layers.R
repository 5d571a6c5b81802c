# Called by tools/lint.sh, with a folder of C object files. Checks the design of
# docs/architecture.md: no file lies on a circle of calls, no layer calls a
# higher one, only its owner sets a field of the record, and no caller asks
# which variant it has.

# From the bottom up. A file's layer is the first pattern that its name starts
# with.
layers <- list(
  R = c(
    "base", "part", "loss", "model", "estimator", "record", "storage",
    "encoding", "fit", "source", "method", "bridge", "stream", "study",
    "adiht-package"
  ),
  src = c(
    paste0(
      "context|kernel|threads|product|dense|sparse|rows|cholesky|moments|",
      "decimal|iso8601|chunk|reader|lookup|",
      "records|libsvm|checksum|code[dr]|stack|kronecker|time_scale|softmax|",
      "shift|scale|box|vector|pages|clusters"
    ),
    "loss|summary|store|surrogate|forecast",
    paste0(
      "model|penalty|criterion|descent|tableau|stepwise|newton|search|lasso|",
      "screen|entering|prior|posterior|risk|path|neighbours|algorithm1|online",
      "|groups|moves"
    ),
    "glue", "init"
  )
)

# Code that would tell the variants apart, and the files that may have it.
private <- c(
  "\\$working\\b" = "part-members|storage",
  "\\$tuner\\b|\\$tune\\b|\\$schedule\\b" = "estimator|fit-(control|restore)",
  "record\\$family\\b" = "loss|part-past|fit-(merge|restore)",
  "record\\$design\\b" = "part-(columns|reading)|encoding",
  "\\$monitor\\b" = "model-monitor",
  "(?<!kronecker = record)\\$kronecker\\b|is_softmax\\(" =
    "part-kronecker|loss-(any|multinomial|partial)",
  "loss\\$name\\b|is\\.null\\((loss|estimator|storage)(_of\\(\\w+\\))?\\$" =
    "loss",
  "tunes_itself\\(" = "estimator",
  "has_exact_expansion\\b" = "loss|model-(start|variances)|storage-whole",
  "summary_can_mislead\\(" = "loss|model-(error|noise)",
  "is_calibrated\\(" = "loss|estimator-schedule|storage-members",
  "is_adaptive\\(" = "loss|model-(noise|width)|fit-refit"
)

#' The same for the flags of an interface: its elements that are logical
#' @param layer String, which is also what a variant is called in the code.
#' @param variant List, any of its variants.
#' @param more Character vector of elements that also say which it is.
private_flags <- function(layer, variant, more = NULL) {
  flags <- c(names(Filter(is.logical, variant)), more)
  pattern <- sprintf(
    "\\b(%1$s|%1$s_of\\([^ ]*\\))\\$(%2$s)\\b", layer, paste(
      flags, collapse = "|"
    )
  )
  if (length(flags)) stats::setNames(layer, pattern)
}

#' The calls between files
#' @param defined,used Named lists of character vectors, for each file.
#' @returns Logical matrix: whether the file of a row calls that of a column.
call_matrix <- function(defined, used) {
  calls <- sapply(defined, \(own) vapply(used, \(x) any(x %in% own), NA))
  calls & !diag(length(defined))
}

#' Circles, and calls upwards
#' @param calls Matrix from `call_matrix()`.
#' @param layers Character vector of patterns.
call_faults <- function(calls, layers) {
  files <- rownames(calls)
  layer <- vapply(basename(files), function(file) {
    which(vapply(paste0("^(", layers, ")"), grepl, NA, file))[1]
  }, 0)
  reach <- calls
  for (file in files) {
    reach <- reach | outer(reach[, file], reach[file, ])
  }
  up <- which(calls & outer(layer, layer, `<`), arr.ind = TRUE)
  c(
    sprintf("%s is in no layer.", files[is.na(layer)]),
    sprintf("%s lies on a circle of calls.", files[diag(reach)]),
    sprintf("%s calls up to %s.", files[up[, 1]], files[up[, 2]])
  )
}

#' The faults of the C code
#' @param folder String, with an object file for each source file.
c_faults <- function(folder) {
  objects <- dir(folder, "[.]o$", full.names = TRUE)
  names(objects) <- file.path("src", sub("o$", "c", basename(objects)))
  symbols <- function(object, flags) {
    system2("nm", c("-gj", flags, shQuote(object)), stdout = TRUE)
  }
  call_faults(call_matrix(
    lapply(objects, symbols, "--defined-only"), lapply(objects, symbols, "-u")
  ), layers$src)
}

#' Fields of the record that a file sets, but does not own
#' @param file String.
#' @param code Character vector, its lines.
#' @param owners Character vector of files, named by the fields.
#' @param private Character vector like the one above.
trespasses <- function(file, code, owners, private) {
  setting <- 'record(?:\\$|\\[+")(\\w+)(?:"\\]+)?[^ ,()]* <<?- '
  found <- regmatches(code, regexec(setting, code, perl = TRUE))
  set <- setdiff(vapply(found, `[`, "", 2), c(NA, names(which(owners == file))))
  asked <- vapply(names(private), function(pattern) {
    allowed <- grepl(paste0("^R/(", private[[pattern]], ")"), file)
    !allowed && any(grepl(pattern, code, perl = TRUE))
  }, NA)
  c(
    sprintf("%s sets `%s`, which it does not own.", file, set),
    sprintf("%s has %s, which is private.", file, names(private)[asked])
  )
}

#' The faults of the R code
r_faults <- function() {
  files <- sort(dir("R", full.names = TRUE), method = "radix")
  code <- sapply(files, parse, keep.source = FALSE, simplify = FALSE)
  package <- new.env()
  defined <- lapply(code, function(own) {
    before <- names(package)
    eval(own, package)
    setdiff(names(package), before)
  })
  used <- lapply(code, function(own) {
    codetools::findGlobals(as.function(list(as.call(c(quote(`{`), own)))))
  })
  start <- list(columns = "x")
  start[c(package$settings_fields, "design", "keep")] <- NA
  owners <- unlist(lapply(files, function(file) {
    names <- setdiff(grep("_part$", defined[[file]], value = TRUE), "new_part")
    parts <- mget(names, package)
    fields <- unlist(lapply(parts, function(part) names(part$new(start))))
    stats::setNames(rep(file, length(fields)), fields)
  }))
  private <- c(
    private, private_flags("loss", package$new_loss(""), "dispersion"),
    private_flags("estimator", package$selection_estimator),
    private_flags("storage", package$whole_storage)
  )
  # The check must be able to fail: each of these is private to some layer.
  for (line in c(
    "if (loss_of(draft$record)$separable)", "switch(loss$dispersion,",
    "!storage$complete", "is.null(loss$smooth)", "is.null(record$kronecker)"
  )) {
    stopifnot(length(trespasses("R/fit.R", line, owners, private)) == 1)
  }
  stems <- sub("^test-", "R/", dir("tests/testthat", "^test-"))
  stems <- setdiff(stems, paste0("R/study-", dir("inst/studies")))
  assigned <- unlist(lapply(do.call(c, code), function(x) {
    if (is.call(x) && identical(x[[1]], quote(`<-`))) as.character(x[[2]])
  }))
  c(
    sprintf("%s is defined twice.", assigned[duplicated(assigned)]),
    call_faults(call_matrix(defined, used), layers$R),
    unlist(Map(
      trespasses, files, lapply(files, readLines), list(owners), list(private)
    )),
    sprintf("There are tests of %s, but no such file.", setdiff(stems, files))
  )
}

# The check must be able to fail: here each of two files calls the other.
circle <- matrix(c(0, 1, 1, 0), 2, dimnames = list(c("base", "fit"), NULL)) > 0
colnames(circle) <- rownames(circle)
stopifnot(length(call_faults(circle, layers$R)) == 3)

faults <- c(r_faults(), c_faults(commandArgs(trailingOnly = TRUE)))
writeLines(faults)
quit(status = length(faults) > 0)
