# What the columns of a Parquet file mean. nanoparquet is asked only for the
# stored values, since it misreads unsigned integers, zones and some factors.
#
# A Schema is a data frame with a row for each node of the tree of columns, in
# preorder and without the root: nanoparquet's, with these added.
#
# logical   the logical type, or else the older converted one, or ""
# unsigned  flag
# ticks     stored units in a second, for a time; 10^scale for a decimal; or NA
# zone      of a timestamp
# factor    flag: whether Arrow's schema says so; and whether it is `ordered`

#' The Schema of a file
#' @param facts List from `nanoparquet::read_parquet_metadata()`.
#' @noRd
parquet_schema <- function(facts) {
  schema <- as.data.frame(facts$schema)[-1, ]
  stated <- function(name, otherwise) {
    found <- lapply(schema$logical_type, \(type) type[[name]] %||% NA)
    ifelse(is.na(found), otherwise, unlist(found))
  }
  converted <- replace(schema$converted_type, is.na(schema$converted_type), "")
  schema$logical <- stated("type", sub("_.*", "", converted))
  schema$unsigned <- !stated("is_signed", !startsWith(converted, "UINT"))
  schema$scale <- pmax(stated("scale", schema$scale), 0, na.rm = TRUE)
  schema$ticks <- ifelse(
    schema$logical == "DECIMAL", 10^schema$scale,
    c(MILLIS = 1e3, MICROS = 1e6, NANOS = 1e9)[
      stated("unit", sub(".*_", "", converted))
    ]
  )
  notes <- facts$file_meta_data$key_value_metadata[[1]]
  fields <- arrow_fields(notes$value[notes$key %in% "ARROW:schema"])
  if (nrow(fields) != max(schema$r_col, 0)) { # stale, or absent
    fields <- fields[0, ]
  }
  fields <- fields[schema$r_col, ]
  lasting <- !is.na(fields$ticks) & schema$type %in% "INT64"
  schema$logical[lasting] <- "DURATION"
  schema$ticks[lasting] <- fields$ticks[lasting]
  schema$zone <- fields$zone
  schema$factor <- fields$factor %in% TRUE &
    schema$logical %in% c("STRING", "UTF8", "ENUM")
  schema$ordered <- fields$ordered %in% TRUE
  schema
}

#' What Arrow's schema adds to Parquet's, for each top-level column
#'
#' It is a Message in FlatBuffers. There a table starts with the distance back
#' to a list of the places of its slots, which follow two sizes. A table, string
#' or vector in a slot is given by the distance on to it.
#' @param code Character vector: the schema in base 64, or nothing.
#' @returns Data frame of the `ticks` of a duration, the `zone` of a timestamp,
#'   and whether it is a `factor`, and `ordered`.
#' @noRd
arrow_fields <- function(code) {
  bytes <- as.integer(from_base64(c(code, "")[1]))
  number <- function(at, count) {
    Reduce(\(sum, k) 256 * sum + bytes[as.double(at + k)], count:1, 0)
  }
  follow <- function(at) at + number(at, 4)
  slot <- function(table, k) {
    places <- table - ((number(table, 4) + 2^31) %% 2^32 - 2^31)
    place <- number(places + 4 + 2 * k, 2) * (4 + 2 * k < number(places, 2))
    table + replace(place, place == 0, NA)
  }
  message <- follow(if (isTRUE(number(0, 4) == 2^32 - 1)) 8 else 4)
  vector <- follow(slot(follow(slot(message, 2)), 1))
  count <- min(max(number(vector, 4), 0, na.rm = TRUE), length(bytes))
  fields <- follow(vector + 4 * seq_len(count))
  kind <- number(slot(fields, 2), 1) # 10 for a timestamp, 18 for a duration
  type <- follow(slot(fields, 3))
  unit <- number(slot(type, 0), 2)
  zone <- vapply(follow(slot(type, 1)) * ifelse(kind == 10, 1, NA), \(at) {
    if (is.na(at)) "" else intToUtf8(bytes[at + 4 + seq_len(number(at, 2))])
  }, "")
  dictionary <- follow(slot(fields, 4))
  data.frame(
    ticks = ifelse(kind == 18, 1000^ifelse(is.na(unit), 1, unit), NA),
    zone = zone, factor = !is.na(dictionary),
    ordered = number(slot(dictionary, 2), 1) %in% 1
  )
}

#' The bytes that a string in base 64 stands for
#' @param code String.
#' @noRd
from_base64 <- function(code) {
  alphabet <- c(LETTERS, letters, 0:9, "+", "/")
  digits <- stats::na.omit(match(strsplit(code, "")[[1]], alphabet)) - 1
  bits <- outer(2^(5:0), digits, function(unit, x) x %/% unit %% 2)
  as.raw(2^(7:0) %*% matrix(bits[seq_len(length(bits) %/% 8 * 8)], 8))
}

#' A column's values, from those that are stored
#' @param x Vector, as decoded.
#' @param node List, a row of a Schema.
#' @noRd
parquet_values <- function(x, node) {
  if (is.list(x)) {
    return(binary_as_text(x))
  }
  if (node$type %in% c("INT32", "INT64")) {
    if (node$unsigned && any(x < 0, na.rm = TRUE)) {
      x <- x + (x < 0) * if (node$type == "INT32") 2^32 else 2^64
    }
    x <- if (is.na(node$ticks)) x else x / node$ticks
  }
  switch(if (node$type == "INT96") "TIMESTAMP" else node$logical,
    DATE = .Date(x),
    TIMESTAMP = in_zone(x, node$zone, node$name),
    TIME = .difftime(x, "secs", c("hms", "difftime")),
    DURATION = .difftime(x, "secs"),
    UNKNOWN = if (all(is.na(x))) as.logical(x) else x,
    x
  )
}

#' Text as a factor with the levels that were stored, if any were
#'
#' Values that are written plainly are in no dictionary, and have no order.
#' @param x Character vector.
#' @param levels Character vector, those in the dictionaries.
#' @param ordered Flag.
#' @noRd
with_stored_levels <- function(x, levels, ordered) {
  if (length(levels) == 0) {
    return(x)
  }
  others <- sort(setdiff(x, levels))
  factor(x, c(levels, others), ordered = ordered && length(others) == 0)
}
