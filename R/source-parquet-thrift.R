# Parquet's footers and page headers are structs in Thrift's compact protocol.
# Each field starts with a byte: its id less the last one's, times 16, plus its
# type. A zero ends them.

thrift <- c(i32 = 5, i64 = 6, binary = 8, list = 9, struct = 12)

#' Whole numbers in Thrift, seven bits to a byte
#'
#' All are padded to one length, so that structs can be written as a matrix.
#' @param x Double vector, not negative.
#' @param count Number of bytes for each.
#' @returns Double matrix, with a column of bytes for each.
#' @noRd
varints <- function(x, count = 5) {
  outer(128^(seq_len(count) - 1), x, function(unit, x) x %/% unit %% 128) +
    128 * (seq_len(count) < count)
}

#' A field of a signed number, for each of some structs
#' @param step Double vector: its id, less that of the field before.
#' @param x Double vector, not negative.
#' @param type String, `"i32"` or `"i64"`.
#' @noRd
number_field <- function(step, x, type = "i64") {
  rbind(16 * step + thrift[[type]], varints(2 * x, if (type == "i64") 8 else 5))
}

#' A field that follows the last, and is a string in ASCII
#' @param x String.
#' @noRd
string_field <- function(x) {
  c(16 + thrift[["binary"]], varints(nchar(x, "bytes")), utf8ToInt(x))
}

#' The start of a field that follows the last, and is a list
#' @param count Number of elements.
#' @param type String, theirs.
#' @noRd
list_field <- function(count, type) {
  c(16 + thrift[["list"]], 240 + thrift[[type]], varints(count))
}

#' Read a struct that has no list in it, such as a page header
#' @param bytes Raw vector.
#' @param at Number of bytes before it.
#' @returns List of its `fields`, named by their ids, and where it has its
#'   `end`. A string is given as `NA`.
#' @noRd
read_struct <- function(bytes, at) {
  byte <- function() as.integer(bytes[[at <<- at + 1]])
  varint <- function() {
    low <- byte()
    if (low < 128) low else low - 128 + 128 * varint()
  }
  skip <- function(count) NA + (at <<- count + at)
  struct <- function() {
    fields <- list()
    id <- 0
    while ((start <- byte()) > 0) {
      id <- if (start < 16) varint() / 2 else id + start %/% 16
      fields[[as.character(id)]] <- switch(as.character(start %% 16),
        "1" = TRUE, "2" = FALSE, "5" = , "6" = varint() / 2,
        "8" = skip(varint()), "12" = struct(), stop("a page header is wrong")
      )
    }
    fields
  }
  list(fields = struct(), end = at)
}
