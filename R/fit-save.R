#' Save and load a fit safely
#'
#' With `adiht_save()`, a crash or a full disk leaves any earlier file intact:
#' it writes a temporary file beside `path`, and renames it when complete. If
#' several processes save to one path, the last to finish wins. `adiht_load()`
#' refuses a truncated or altered file.
#'
#' The file is the line `adiht 1`, a line with the XXH64 checksum of the rest,
#' and then an R serialisation. The checksum guards against accidents, not
#' against forgery: as with [readRDS()], load only files that you trust.
#'
#' @param fit An [adiht()] fit.
#' @param path String, the file. A checkpoint of [adiht_stream()] can be loaded
#'   too.
#' @returns `adiht_save()` returns `path`, invisibly. `adiht_load()` returns the
#'   fit.
#' @examples
#' path <- tempfile()
#' adiht_save(adiht(mpg ~ ., mtcars), path)
#' adiht_load(path)
#' @export
adiht_save <- function(fit, path) {
  trimmed_record(fit)
  write_checked(list(fit = fit), check_path(path, "path"))
  invisible(path)
}

#' @rdname adiht_save
#' @export
adiht_load <- function(path) read_checked(check_path(path, "path"))$fit

file_magic <- "adiht 1\n"
header_bytes <- nchar(file_magic) + 17

#' The header that a file's contents call for
#' @param path String.
#' @noRd
file_header <- function(path) {
  sum <- digest::digest(file = path, algo = "xxhash64", skip = header_bytes)
  charToRaw(paste0(file_magic, formatC(sum, width = 16), "\n"))
}

#' A name beside a file, for this process alone to write to
#'
#' It has the host and the process, so that what a killed writer left is known
#' for that, and removed.
#' @param path String.
#' @noRd
partial_path <- function(path) {
  host <- digest::digest(Sys.info()[["nodename"]], "crc32", serialize = FALSE)
  stem <- paste0("adiht-", host, "-")
  pattern <- paste0("^", stem, "([0-9]{1,9})-[0-9a-f]+[.]partial$")
  left <- list.files(dirname(path), pattern)
  ended <- is.na(tools::psnice(as.integer(sub(pattern, "\\1", left))))
  unlink(file.path(dirname(path), left[ended]), expand = FALSE)
  tempfile(paste0(stem, Sys.getpid(), "-"), dirname(path), ".partial")
}

#' Write an object atomically, with its checksum
#' @param object List with a `fit`.
#' @param path String.
#' @noRd
write_checked <- function(object, path) {
  partial <- partial_path(path)
  on.exit(unlink(partial, expand = FALSE))
  fail <- function(condition) {
    abort(
      "file", "Could not write ", ticked(path), ": ",
      conditionMessage(condition),
      hint = "Any earlier file of that name is unchanged."
    )
  }
  tryCatch(
    {
      with_file(partial, "wb", function(connection) {
        writeBin(raw(header_bytes), connection)
        serialize(object, connection)
      })
      header <- file_header(partial)
      with_file(partial, "r+b", \(connection) writeBin(header, connection))
      stopifnot(.Call(C_flush, partial), file.rename(partial, path))
    },
    simpleError = fail,
    warning = fail
  )
}

#' Read what `write_checked()` wrote
#'
#' The checksum is of whatever has the name by then, and another process may
#' have just replaced the file. So only a fault that is seen twice is damage.
#' @param path String.
#' @noRd
read_checked <- function(path) {
  check_readable(path)
  refuse <- function(...) abort("state", ticked(path), " ", ...)
  fault <- NULL
  read <- function(connection) {
    header <- readBin(connection, raw(), header_bytes)
    starts <- function(text) {
      identical(header[seq_len(nchar(text))], charToRaw(text))
    }
    if (!starts("adiht ")) {
      refuse("is damaged, or was not written by `adiht_save()`.")
    }
    if (!starts(file_magic)) {
      refuse("is damaged, or was written by a newer adiht.")
    }
    wanted <- if (file.size(path) > header_bytes) file_header(path)
    if (identical(header, wanted)) {
      return(tryCatch(list(unserialize(connection)), error = function(e) {
        refuse("is damaged: ", conditionMessage(e))
      }))
    }
    before <- fault
    fault <<- list(header, wanted, file.mtime(path))
    if (identical(fault, before)) {
      refuse("is damaged: it was cut or altered, so its checksum is wrong.")
    }
  }
  repeat {
    found <- with_file(path, "rb", read)
    if (!is.null(found)) break
  }
  open_record(found[[1]]$fit)
  found[[1]]
}
