# What a file is, if it is not text, and whether a compressed one is whole. R
# ends a damaged gzip or bzip2 file early, and often says nothing.

signatures <- c(
  "^504b0(304|506)" = "a zip archive, packed once more",
  "^50415231" = "a Parquet file, packed once more",
  "^(1f8b08|fd377a585a|425a683.314159)" = "compressed twice",
  "^d0cf11e0" = "an old Excel workbook",
  "^50415245" = "an encrypted Parquet file",
  "^(4152524f5731|46454131)" = "an Arrow or Feather file",
  "^28b52ffd" = "compressed with Zstandard",
  "^04224d18" = "compressed with LZ4",
  "^(fffe0000|0000feff)" = "text in UTF-32",
  "^1f9d" = "compressed with compress", "^377abcaf" = "a 7-Zip archive",
  "^526172211a" = "a RAR archive", "^.{514}7573746172" = "a tar archive",
  "^(580a0000|5244[ab5]..0a|5244(58|41|42)3.0a)" = "a file of R objects",
  "^53514c69746520666f726d" = "an SQLite database",
  "^.{16}4455434b" = "a DuckDB database", "^24464c3[23]" = "an SPSS file",
  "^(3c73746174615f647461|7[1-3]0[12]0100)" = "a Stata file",
  "^(0{24}c2ea8160|484541444552205245434f52442a)" = "a SAS file",
  "^89484446" = "an HDF5 file", "^934e554d5059" = "a NumPy array",
  "^255044462d" = "a PDF document",
  "^(5b(20|0a|0d|09)*)?7b(20|0a|0d|09)*22" = "JSON",
  "^3c(3f786d6c|21444f43|21646f63|68746d6c)" = "XML or HTML"
)

#' Refuse a file in a format that we know, and cannot read
#' @param text Text.
#' @param bytes Raw vector, the first that it gave.
#' @noRd
check_format <- function(text, bytes) {
  start <- paste(utils::head(bytes, 300), collapse = "")
  found <- vapply(names(signatures), grepl, NA, start, perl = TRUE)
  for (format in signatures[found]) {
    abort_file(
      text, "is ", format, ", which adiht cannot read.",
      hint = paste(
        "Unpack it or save it as CSV; or read it with another package, and",
        "give a data frame or a function as the `source`."
      ),
      also = if (!grepl("PDF|JSON|XML", format)) "format" # one for data
    )
  }
}

#' The compression of a file, or `NULL`
#' @param path String.
#' @noRd
compression_of <- function(path) {
  start <- paste(stored_bytes(path, 0, 6), collapse = "")
  marks <- c(
    gzip = "^1f8b", bzip2 = "^425a683.(3141|1772|$)", xz = "^fd377a585a",
    zstd = "^28b52ffd"
  )
  Find(function(name) grepl(marks[[name]], start), names(marks))
}

#' Whether all of a file has been decompressed
#' @param path String.
#' @param read Number of bytes that it gave.
#' @param last Raw vector, the last of them.
#' @noRd
ends_whole <- function(path, read, last) {
  size <- file.size(path)
  switch(compression_of(path) %||% "none",
    gzip = size >= 20 && gzip_ends_whole(path, size, read),
    bzip2 = bzip2_ends_whole(stored_bytes(path, size - 1.2e6, 1.2e6), last),
    xz = grepl(
      "595a(00)*$", paste(stored_bytes(path, size - 64, 64), collapse = "")
    ),
    zstd = zstd_ends_whole(path, size),
    TRUE
  )
}

#' A gzip file ends with the length of its last member, modulo 2^32
#' @inheritParams ends_whole
#' @param size Number, that of the file.
#' @noRd
gzip_ends_whole <- function(path, size, read) {
  stated <- stored_number(path, size - 4, 4)
  member_length <- function(start) {
    raw <- file(path, "rb", raw = TRUE)
    seek(raw, start)
    member <- suppressWarnings(gzcon(raw))
    on.exit(close(member))
    total <- 0
    while ((got <- length(readBin(member, raw(), 2^22))) > 0) {
      total <- total + got
    }
    total %% 2^32
  }
  if (any(stated == c(0, read %% 2^32), stated > read)) {
    return(stated <= read)
  }
  for (from in rev(seq(1, size, by = 2^24))) {
    bytes <- stored_bytes(path, from, 2^24 + 2)
    starts <- grepRaw(as.raw(c(0x1f, 0x8b, 8)), bytes, fixed = TRUE, all = TRUE)
    for (start in rev(from + starts - 1)) {
      if (identical(try(member_length(start), silent = TRUE), stated)) {
        return(TRUE)
      }
    }
  }
  FALSE
}

#' A bzip2 file's last block can be decompressed alone, and ends what it gave
#' @param bytes Raw vector, the end of the file.
#' @inheritParams ends_whole
#' @noRd
bzip2_ends_whole <- function(bytes, last) {
  # Blocks start at any bit, and each byte's highest comes first.
  as_bits <- function(bytes) rev(rawToBits(rev(as.raw(bytes))))
  bits <- as_bits(bytes)
  end_mark <- as_bits(c(0x17, 0x72, 0x45, 0x38, 0x50, 0x90))
  find <- function(mark) grepRaw(mark, bits, fixed = TRUE, all = TRUE)
  start <- max(find(as_bits(c(0x31, 0x41, 0x59, 0x26, 0x53, 0x59))), 0)
  ends <- find(end_mark)
  if (start == 0 || length(bits) - max(ends, 0) > 86 || max(ends, 0) < start) {
    return(start == 0 && length(ends) > 0)
  }
  block <- bits[start:(min(ends[ends > start]) - 1)]
  alone <- c(as_bits(charToRaw("BZh9")), block, end_mark, block[49:80])
  alone <- rev(packBits(rev(c(alone, raw(-length(alone) %% 8)))))
  expected <- or_null(memDecompress(alone, "bzip2"))
  count <- min(length(expected), length(last))
  count > 0 && identical(utils::tail(expected, count), utils::tail(last, count))
}

#' The blocks of a Zstandard file state their sizes, and add up to the file's
#' @inheritParams gzip_ends_whole
#' @noRd
zstd_ends_whole <- function(path, size) {
  at <- 0
  while (at < size) {
    if (stored_number(path, at, 4) != 0xfd2fb528) { # a frame to skip
      at <- at + 8 + stored_number(path, at + 4, 4)
      next
    }
    flags <- stored_number(path, at + 4, 1) %/% c(64, 32, 4, 1) %% c(4, 2, 2, 4)
    at <- at + 6 - flags[2] + c(0, 1, 2, 4)[flags[4] + 1] +
      c(flags[2], 2, 4, 8)[flags[1] + 1]
    block <- 0 # its header, whose lowest bit marks the last
    while (block %% 2 == 0 && at <= size) {
      block <- stored_number(path, at, 3)
      at <- at + 3 + if (block %/% 2 %% 4 == 1) 1 else block %/% 8
    }
    at <- at + 4 * flags[3]
  }
  at == size
}
