#' Save and load a fit safely
#'
#' `adiht_save()` writes to a temporary file beside `path`, and renames it only
#' once it is complete. So a crash or a full disk leaves any earlier file as it
#' was. `adiht_load()` refuses a file that was cut or altered.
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
  read_record(fit)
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

#' Write an object atomically, with its checksum
#' @param object List with a `fit`.
#' @param path String.
#' @noRd
write_checked <- function(object, path) {
  partial <- paste0(path, ".partial")
  on.exit(if (!dir.exists(partial)) unlink(partial, expand = FALSE))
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
#' @param path String.
#' @noRd
read_checked <- function(path) {
  check_readable(path)
  refuse <- function(...) abort("state", ticked(path), " ", ...)
  saved <- with_file(path, "rb", function(connection) {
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
    empty <- file.size(path) <= header_bytes
    if (empty || !identical(header, file_header(path))) {
      refuse("is damaged: it was cut or altered, so its checksum is wrong.")
    }
    tryCatch(unserialize(connection), error = function(e) {
      refuse("is damaged: ", conditionMessage(e))
    })
  })
  open_record(saved$fit)
  saved
}
