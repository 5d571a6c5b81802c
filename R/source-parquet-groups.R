# Some row groups of a Parquet file. nanoparquet reads only whole files, and
# none with a struct in it. So the chunks that are wanted are copied to a small
# one, under a footer of its own. What it cannot read goes through arrow.
# A chunk is one column of one row group, and an Index is the parsed footer.

#' What a Parquet file's footer says
#' @param path String.
#' @returns Index: list of the `path`, its `schema`, the `names` of the columns,
#'   the column that has each of the `leaves`, the `rows` of each group, and the
#'   `chunks` group by group.
#' @noRd
parquet_index <- function(path) {
  size <- file.size(path)
  end <- stored_bytes(path, size - 8, 8)
  length <- number_at(end, 0, 4)
  if (!identical(end[5:8], charToRaw("PAR1")) || length > size - 12) {
    stop("it was cut short")
  }
  facts <- nanoparquet::read_parquet_metadata(path, parquet_settings())
  schema <- parquet_schema(facts)
  leaves <- schema$r_col[!schema$num_children %in% seq_len(nrow(schema))]
  chunks <- as.data.frame(facts$column_chunks)
  chunks$dictionary <- chunks$dictionary_page_offset > 0 &
    !is.na(chunks$dictionary_page_offset)
  chunks$start <- ifelse(
    chunks$dictionary, chunks$dictionary_page_offset, chunks$data_page_offset
  )
  rows <- facts$row_groups$num_rows
  # A folder's summary, such as `_metadata`, lists the chunks of other files.
  if (length == size - 12 && !all(chunks$file_path %in% c(NA, ""))) {
    rows[] <- 0
  } else if (!all(
    nrow(chunks) == length(leaves) * length(rows), rows >= 0,
    facts$file_meta_data$num_rows %in% c(sum(rows), 0),
    chunks$start >= 0, chunks$total_compressed_size >= 0,
    chunks$start + chunks$total_compressed_size <= size - length
  )) {
    stop("its footer does not match it")
  }
  list(
    path = path, schema = schema, leaves = leaves, rows = rows, chunks = chunks,
    names = schema$name[!duplicated(schema$r_col)]
  )
}

#' The chunks of some columns in some groups, each with its `column`
#' @inheritParams read_groups
#' @noRd
chunks_of <- function(index, groups, columns) {
  leaves <- which(index$leaves %in% columns)
  at <- outer(leaves, length(index$leaves) * (groups - 1), `+`)
  chunks <- index$chunks[c(at), ]
  chunks$column <- index$leaves[leaves]
  chunks
}

#' Some columns of some row groups, as a data frame
#' @param index Index.
#' @param groups,columns Integer vectors.
#' @param scratch String, a file to write, which the caller removes.
#' @param labels Character vector, the columns that are categorical.
#' @noRd
read_groups <- function(index, groups, columns, scratch, labels = NULL) {
  stored <- sort(columns)
  labels <- index$names[stored] %in% labels
  data <- tryCatch(error = identity, warning = identity, {
    check_decodable(index, chunks_of(index, groups, stored))
    decode_groups(index, groups, stored, scratch, labels)
  })
  if (inherits(data, "condition")) {
    if (!requireNamespace("arrow", quietly = TRUE)) {
      stop(data)
    }
    # In nanoseconds, Spark's times would overflow after the year 2262.
    settings <- arrow::ParquetArrowReaderProperties$create()
    settings$set_coerce_int96_timestamp_unit(arrow::TimeUnit$MILLI)
    file <- arrow::ParquetFileReader$create(index$path, settings, mmap = FALSE)
    leaves <- which(index$leaves %in% stored)
    data <- arrow_columns(file$ReadRowGroups(groups - 1L, leaves - 1L), labels)
  }
  rows <- sum(index$rows[groups])
  if (!identical(unname(vapply(data, NROW, 0)), rep(rows, length(stored)))) {
    stop("a column has the wrong length")
  }
  data <- stats::setNames(data[match(columns, stored)], index$names[columns])
  new_frame(data, rows)
}

#' Refuse a column that only arrow can read
#' @param index Index.
#' @param column Number.
#' @param ... Atomic scalars that continue "has a column that ".
#' @noRd
abort_needs_arrow <- function(index, column, ...) {
  name <- index$names[column]
  abort_file(
    index, "has a column ", ticked(name), " that ", ...,
    ", which needs the arrow package.",
    hint = paste0(
      'Run `install.packages("arrow")`; or leave it out, as in `y ~ . - ',
      backticked(name), "`."
    )
  )
}

#' Refuse the chunks that nanoparquet cannot read, or would misread
#' @param index Index.
#' @param chunks Data frame from `chunks_of()`.
#' @noRd
check_decodable <- function(index, chunks) {
  refuse <- function(faulty, ...) {
    for (k in which(faulty)) abort_needs_arrow(index, chunks$column[k], ...)
  }
  codecs <- replace(chunks$codec, is.na(chunks$codec), "LZ4_RAW")
  other <- !codecs %in% c("UNCOMPRESSED", "SNAPPY", "GZIP", "ZSTD")
  refuse(other, "is compressed with ", codecs[other][1])
  delta <- vapply(chunks$encodings, \(x) "DELTA_BINARY_PACKED" %in% x, NA)
  refuse(
    delta & chunks$type == "INT64",
    "has 64-bit integers in the encoding DELTA_BINARY_PACKED"
  )
  refuse(!are_simple(index$schema, chunks), "is nested")
  split <- codecs == "GZIP"
  split[split] <- !vapply(which(split), function(k) {
    size <- chunks$total_compressed_size[k]
    has_whole_members(stored_bytes(index$path, chunks$start[k], size))
  }, NA)
  refuse(split, "is damaged, or has pages of several gzip members")
}

#' Whether each chunk is of a flat column, or of a list that nanoparquet reads
#'
#' Its lists are right only for types that it need not convert, and with a
#' dictionary only for one row group that has some values.
#' @param schema Schema.
#' @inheritParams check_decodable
#' @noRd
are_simple <- function(schema, chunks) {
  top <- match(chunks$column, schema$r_col)
  nodes <- tabulate(schema$r_col)[chunks$column]
  repeated <- schema$repetition_type %in% "REPEATED"
  bare <- schema$logical %in% c("", "INT", "STRING", "UTF8") & !schema$unsigned
  coded <- chunks$dictionary | grepl("DICT", as.character(chunks$encodings))
  single <- length(unique(chunks$row_group)) == 1
  list <- nodes == 3 & schema$logical[top] == "LIST" & repeated[top + 1] &
    bare[top + 2] & chunks$type %in% c("INT32", "DOUBLE", "BYTE_ARRAY") &
    (!coded | single & chunks$null_count < chunks$num_values)
  nodes == 1 & !repeated[top] | list %in% TRUE
}

#' Whether each page of a chunk is one gzip member; nanoparquet reads no more
#'
#' A member ends with its uncompressed size. Fields 2 and 3 of a page's header
#' are its two sizes. Field 8 says if it is compressed, apart from its levels.
#' @param bytes Raw vector, a chunk.
#' @noRd
has_whole_members <- function(bytes) {
  at <- 0
  while (at < length(bytes)) {
    header <- read_struct(bytes, at)
    at <- header$end + header$fields[["3"]]
    second <- header$fields[["8"]]
    size <- header$fields[["2"]] - sum(second[["5"]], second[["6"]])
    packed <- size > 0 && !isFALSE(second[["7"]])
    if (packed && number_at(bytes, at - 4, 4) != size) {
      return(FALSE)
    }
  }
  TRUE
}

#' Some columns of some row groups, by nanoparquet
#' @param columns Integer vector, ascending.
#' @param labels Logical vector: whether each is categorical.
#' @inheritParams read_groups
#' @returns List of columns.
#' @noRd
decode_groups <- function(index, groups, columns, scratch, labels) {
  decode <- function(which, ...) {
    decode_chunks(index, groups, columns[which], scratch, ...)
  }
  nodes <- as.list(index$schema[match(columns, index$schema$r_col), ])
  data <- decode(TRUE)
  for (k in which(nodes$unsigned & nodes$type %in% "INT32")) {
    nulls <- sum(chunks_of(index, groups, columns[k])$null_count)
    data[[k]] <- with_top_bit(data[[k]], nulls, \() decode(k, type = "FLOAT"))
  }
  bare <- nodes$logical %in% c("", "INT", "STRING", "UTF8") & !nodes$unsigned &
    !nodes$type %in% "INT96" & !vapply(data, is.list, NA)
  for (k in which(!bare & !is.na(nodes$type))) {
    data[[k]] <- parquet_values(data[[k]], lapply(nodes, `[[`, k))
  }
  for (k in which(labels & !nodes$type %in% c("FLOAT", "DOUBLE"))) {
    data[[k]] <- with_all_digits(data[[k]], function(long) {
      exact <- all(
        nodes$type[k] == "INT64", is.na(nodes$ticks[k]), data[[k]][long] < 2^63
      )
      if (!exact || !requireNamespace("bit64", quietly = TRUE)) {
        abort_needs_arrow(index, columns[k], "has labels of over 15 digits")
      }
      decode(k, int64 = "integer64")[[1]][long]
    })
  }
  if (any(own <- nodes$factor & !is.na(nodes$type))) {
    levels <- lapply(decode(own, factors = TRUE), levels)
    data[own] <- Map(with_stored_levels, data[own], levels, nodes$ordered[own])
  }
  data
}

#' Unsigned integers with their 2^31, which has the bits of R's missing integer
#' @param x Integer vector.
#' @param nulls Number that are missing, or `NA`.
#' @param floats Function that gives a list of the same bits as floats.
#' @noRd
with_top_bit <- function(x, nulls, floats) {
  if (sum(is.na(x)) %in% c(0, nulls)) {
    return(x)
  }
  replace(x, is.na(x) & !is.na(floats()[[1]]), 2^31)
}

#' The stored values of some columns of some row groups
#' @param type `NULL`, or a string: a physical type to take their bits for.
#' @param factors Flag: whether to read them all as factors.
#' @param ... Passed to `parquet_settings()`.
#' @inheritParams decode_groups
#' @noRd
decode_chunks <- function(index, groups, columns, scratch, type = NULL,
                          factors = FALSE, ...) {
  chunks <- chunks_of(index, groups, columns)
  nodes <- index$schema[index$schema$r_col %in% columns, ]
  nodes$type <- type %||% nodes$type
  sizes <- chunks$total_compressed_size
  footer <- as.raw(c(
    footer_schema(nodes),
    footer_groups(chunks, 4 + cumsum(sizes) - sizes, index$rows[groups]),
    if (factors) footer_factors(length(columns), scratch), 0
  ))
  # Writing over the last copy spares the system from finding new pages for it.
  with_file(scratch, if (file.exists(scratch)) "r+b" else "wb", function(copy) {
    writeBin(charToRaw("PAR1"), copy)
    with_file(index$path, "rb", function(original) {
      for (k in seq_along(sizes)) {
        seek(original, chunks$start[k])
        writeBin(readBin(original, raw(), sizes[k]), copy)
      }
    })
    writeBin(footer, copy)
    writeBin(length(footer), copy, size = 4, endian = "little")
    writeBin(charToRaw("PAR1"), copy)
    flush(copy)
    truncate(copy)
  })
  if (sum(sizes) > 1e7) {
    gc(full = FALSE) # the copies
  }
  c(nanoparquet::read_parquet(scratch, NULL, parquet_settings(factors, ...)))
}
