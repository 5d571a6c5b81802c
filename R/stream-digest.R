# A checkpoint knows its source by a digest of the batches, chained. Today's is
# of their values alone. Formats 1 to 3 hashed R's serialisation.

#' A digest of some values, whatever their storage and the version of R
#' @param x Vector, sparse matrix, or a list of such.
#' @noRd
digest_of <- function(x) {
  bytes <- function(x) writeBin(x, raw(), endian = "little", useBytes = TRUE)
  hash <- function(...) digest::digest(c(...), "xxhash64", serialize = FALSE)
  if (isS4(x) && methods::is(x, "Matrix")) {
    x <- from_matrix_package(x, "source")
  }
  if (inherits(x, "dgCMatrix")) { # whose width may depend on later rows
    x <- list(x@i, rep.int(seq_len(ncol(x)), diff(x@p)), x@x)
  }
  x <- unwrapped(x)
  if (is.list(x)) {
    parts <- vapply(x, digest_of, "", USE.NAMES = FALSE)
    return(hash(bytes(enc2utf8(c(as.character(names(x)), parts)))))
  }
  if (!is.atomic(x) || all(is.na(x))) {
    return("")
  }
  absent <- which(is.na(x))
  text <- variable_type(x) == "categorical"
  # Adding zero makes -0 the same as 0.
  x <- if (text) enc2utf8(as.character(x)) else as.double(x) + 0
  x[absent] <- 0
  hash(bytes(c(text, length(absent), absent) + 0), bytes(x))
}

#' The digest of an object, as the earlier formats took it
#' @param x Any object.
#' @noRd
serial_digest <- \(x) digest::digest(x, "xxhash64", serializeVersion = 2)

#' Chain a batch into a digest of formats 2 and 3
#' @param digest String.
#' @param batch Any object.
#' @noRd
chain_format_2 <- function(digest, batch) {
  values <- lapply(batch, function(x) {
    x <- unwrapped(x)
    if (is_numbered(batch) && isS4(x)) {
      return(list(x@i, rep.int(seq_len(ncol(x)), diff(x@p)) + 0L, x@x))
    }
    if (!is.atomic(x) || all(is.na(x))) {
      return(if (!is.atomic(x)) x)
    }
    text <- variable_type(x) == "categorical"
    replace(if (text) enc2utf8(as.character(x)) else as.double(x), is.na(x), NA)
  })
  serial_digest(list(digest, values))
}

#' Chain a batch into each of the digests that format 1 may have given
#'
#' It hashed the columns as they were stored, with R's flag for a vector that
#' has room to grow. `fread()` set that on no column, on those of more than 100
#' rows, or on all, by the versions of data.table and R. It was lost from the
#' columns of a file that were text, or had to be converted from text.
#' @param digests Character vector: one for each of those three, or just `""`.
#' @param batch Any object.
#' @noRd
chain_format_1 <- function(digests, batch) {
  columns <- lapply(batch, identity)
  spellings <- attr(batch, "spellings")
  untouched <- vapply(seq_along(columns), function(j) {
    x <- columns[[j]]
    is.null(spellings) || !is.character(x) && !all(is.na(x)) &&
      all(spellings[[names(columns)[j]]] %in% c("", "NA"))
  }, NA)
  # Arithmetic changes a bit of NA, and that format's conversion did none.
  columns[!untouched] <- lapply(columns[!untouched], function(x) {
    replace(x, is.na(x), NA)
  })
  flagged <- c(FALSE, rows_in(batch) > 100, TRUE)
  starts <- serial_starts(columns)
  mapply(function(digest, flagged) {
    bytes <- serial_bytes(list(digest, columns))
    flags <- length(serial_bytes(list(digest, list()))) + starts + 2
    bytes[flags] <- bytes[flags] & !as.raw(2) | as.raw(2 * flagged * untouched)
    digest::digest(bytes, "xxhash64", serialize = FALSE)
  }, digests, flagged, USE.NAMES = FALSE)
}

#' An object's serialisation, without the header
#' @param x Any object.
#' @noRd
serial_bytes <- function(x) serialize(x, NULL, version = 2)[-(1:14)]

#' How many bytes come before each element in the serialisation of a list
#' @param x List.
#' @noRd
serial_starts <- function(x) {
  size <- function(x) length(serial_bytes(x))
  sizes <- vapply(x, size, 0, USE.NAMES = FALSE)
  # The name of an attribute is spelt out only where it first occurs.
  shared <- which(lengths(lapply(x, attributes)) > 0)
  sizes[shared] <- diff(vapply(c(0, shared), function(last) {
    size(unname(x[shared[shared <= last]]))
  }, 0))
  cumsum(sizes) - sizes
}
