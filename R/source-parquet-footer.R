# A footer for some chunks of a Parquet file, as the bytes of its fields.

# In the order of their codes
parquet_types <- c(
  "BOOLEAN", "INT32", "INT64", "INT96", "FLOAT", "DOUBLE", "BYTE_ARRAY",
  "FIXED_LEN_BYTE_ARRAY"
)
parquet_repetitions <- c("REQUIRED", "OPTIONAL", "REPEATED")
parquet_codecs <- c(
  "UNCOMPRESSED", "SNAPPY", "GZIP", "LZO", "BROTLI", "LZ4", "ZSTD"
)

#' The first two fields of a footer: the version and the schema
#'
#' Integers lose their logical types, and nothing has a name.
#' @param nodes Schema.
#' @noRd
footer_schema <- function(nodes) {
  code <- function(x, codes, otherwise) { # with the root's first
    found <- unname(codes[c(NA, x)])
    replace(found, is.na(found), otherwise)
  }
  place <- \(x, all) c(0, match(x, all, 1) - 1)
  count <- \(x) pmax(x, 0, na.rm = TRUE)
  each <- function(...) matrix(c(...), length(c(...)), nrow(nodes) + 1)
  logical <- replace(nodes$logical, nodes$type %in% c("INT32", "INT64"), "")
  # The codes of converted types; 18 is a 64-bit integer, and changes no other.
  converted <- code(logical, c(
    STRING = 0, UTF8 = 0, ENUM = 0, JSON = 0, LIST = 3, DECIMAL = 5
  ), 18)
  # These have none. For the others, field 10 becomes 11, which is never read.
  newer <- code(logical, c(UUID = 14, FLOAT16 = 15), 1)
  elements <- rbind(
    number_field(1, place(nodes$type, parquet_types), "i32"),
    number_field(1, c(0, count(nodes$type_length)), "i32"),
    number_field(1, place(nodes$repetition_type, parquet_repetitions), "i32"),
    each(string_field("")),
    number_field(
      1, c(length(unique(nodes$r_col)), count(nodes$num_children)), "i32"
    ),
    number_field(1, converted, "i32"),
    number_field(1, c(0, nodes$scale), "i32"),
    16 * (3 + (newer == 1)) + thrift[["struct"]],
    16 * newer + thrift[["struct"]], each(0, 0, 0)
  )
  c(number_field(1, 1, "i32"), list_field(ncol(elements), "struct"), elements)
}

#' The fields of a footer that count its rows and place its chunks
#' @param chunks Data frame, part of an Index's.
#' @param starts Double vector, where they now start.
#' @param rows Double vector, of each group.
#' @noRd
footer_groups <- function(chunks, starts, rows) {
  each <- function(...) matrix(c(...), length(c(...)), nrow(chunks))
  described <- rbind(
    number_field(2, starts), each(16 + thrift[["struct"]]),
    number_field(1, match(chunks$type, parquet_types) - 1, "i32"),
    each(list_field(0, "i32"), list_field(0, "binary")), # encodings, and path
    number_field(1, match(chunks$codec, parquet_codecs) - 1, "i32"),
    number_field(1, chunks$num_values),
    number_field(1, chunks$total_uncompressed_size),
    number_field(1, chunks$total_compressed_size),
    number_field(2, starts + chunks$data_page_offset - chunks$start),
    # Where there is no dictionary, this is the field of an index: never read.
    number_field(1 + chunks$dictionary, starts), each(0, 0)
  )
  width <- nrow(chunks) / length(rows)
  groups <- rbind(
    matrix(list_field(width, "struct"), 7, length(rows)),
    matrix(described, ncol = length(rows)),
    number_field(1, 0 * rows), number_field(1, rows), 0
  )
  c(number_field(1, sum(rows)), list_field(length(rows), "struct"), groups)
}

#' The field of a footer in which Arrow's schema calls every column a factor
#'
#' Only under this does nanoparquet give the dictionaries, which have the order
#' of the levels. It writes the schema itself, for a table of such columns.
#' @param count Number of columns.
#' @param scratch String, a file to write.
#' @noRd
footer_factors <- function(count, scratch) {
  columns <- stats::setNames(rep(list(factor("a")), count), seq_len(count))
  settings <- parquet_settings()
  nanoparquet::write_parquet(new_frame(columns, 1), scratch, options = settings)
  facts <- nanoparquet::read_parquet_metadata(scratch, settings)
  notes <- facts$file_meta_data$key_value_metadata[[1]]
  c(
    list_field(1, "struct"), string_field("ARROW:schema"),
    string_field(notes$value[notes$key == "ARROW:schema"]), 0
  )
}

#' nanoparquet's options, with nothing left to the user's
#' @param factors Flag: whether to go by Arrow's schema.
#' @param int64 String, the class for 64-bit integers.
#' @noRd
parquet_settings <- function(factors = FALSE, int64 = "double") {
  nanoparquet::parquet_options(
    class = character(), use_arrow_metadata = factors, read_int64_type = int64,
    write_arrow_metadata = TRUE
  )
}
