# A Generator run in a process of its own, so that a crash in another package's
# code is only an error here. It hands over its values through a pipe, and waits
# while that is full.

#' Start a generator
#' @param make Function of this package, which returns a function that gives the
#'   next value, or `NULL` at the end.
#' @param args List of its arguments. The last is added: a folder for scratch.
#' @param lost Function to call if the process dies.
#' @returns List of the functions `get()` and `close()`.
#' @noRd
subprocess_generator <- function(make, args, lost) {
  folder <- tempfile("subprocess")
  dir.create(folder)
  args <- c(args, folder)
  tidy <- function() unlink(folder, recursive = TRUE)
  if (.Platform$OS.type != "unix") { # there R cannot write bytes to a pipe
    get <- NULL
    return(list(get = function() {
      (get <<- get %||% do.call(make, args, quote = TRUE))()
    }, close = tidy))
  }
  saveRDS(list(serve_values, make, args), file.path(folder, "call"))
  channel <- pipe(subprocess_command(folder), "rb")
  receive <- function() or_null(unserialize(channel))
  id <- receive()
  close <- function() {
    tools::pskill(as.integer(id), tools::SIGKILL)
    suppressWarnings(base::close(channel))
    tidy()
  }
  if (is.null(id)) {
    said <- readLines(file.path(folder, "log"), warn = FALSE)
    close()
    abort("file", "Could not start an R process to read with.", hint = said)
  }
  ended <- FALSE
  list(close = close, get = function() {
    value <- if (!ended) (receive() %||% lost())[[1]]
    ended <<- is.null(value)
    if (inherits(value, "error")) stop(value) else value
  })
}

#' The shell command that runs the call saved in a folder
#' @param folder String.
#' @noRd
subprocess_command <- function(folder) {
  libraries <- c(dirname(getNamespaceInfo(topenv(), "path")), .libPaths())
  code <- "x <- readRDS(commandArgs(TRUE)); x[[1]](x[[2]], x[[3]])"
  paste(
    "exec env R_TESTS=", paste0("TMPDIR=", shQuote(folder)),
    paste0("R_LIBS=", shQuote(paste(libraries, collapse = ":"))),
    shQuote(file.path(R.home("bin"), "Rscript")),
    "--vanilla --default-packages=NULL -e", shQuote(code),
    shQuote(file.path(folder, "call")),
    "3>&1 </dev/null >", shQuote(file.path(folder, "log")), "2>&1"
  )
}

#' In that process, write its id and then each value, or the error
#' @inheritParams subprocess_generator
#' @noRd
serve_values <- function(make, args) {
  channel <- file("/dev/fd/3", "wb", raw = TRUE)
  send <- function(value) {
    serialize(value, channel, xdr = FALSE)
    flush(channel)
  }
  send(Sys.getpid())
  last <- tryCatch(error = identity, {
    get <- do.call(make, args, quote = TRUE)
    while (!is.null(value <- get())) {
      send(list(value))
      value <- NULL # if it outlived a collection, only a full one would free it
    }
  })
  send(list(last))
}
