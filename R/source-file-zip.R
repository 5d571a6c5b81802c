# Zip archives. unz() unpacks a member, but does not notice if it is damaged. So
# its length and checksum are taken from the directory at the archive's end.

#' The zip archive that a path names, or leads into; or `NULL`
#' @param path String.
#' @noRd
archive_of <- function(path) {
  while (!is.na(path) && !file.exists(path) && dirname(path) != path) {
    path <- dirname(path)
  }
  if (starts_with_bytes(path, "504b0(304|506|708)")) path
}

#' The Entries of an archive
#' @param path String.
#' @param name String: a member or a folder of it, or `""` for all its files.
#' @noRd
zip_entries <- function(path, name) {
  archive <- list(path = path)
  members <- zip_directory(archive)
  names <- vapply(members, `[[`, "", "name")
  has <- function(pattern) grepl(pattern, names, TRUE, useBytes = TRUE)
  if (any(has("^(\\[Content_Types\\][.]xml|mimetype)$"))) {
    abort_file(
      archive, "is an Excel workbook or another office document, which adiht ",
      "cannot read.",
      hint = "Save it as CSV, or read it with another package.", also = "format"
    )
  }
  shown <- !has("/$")
  wanted <- shown & names == name
  if (!any(wanted)) {
    wanted <- shown & startsWith(names, sub("([^/])$", "\\1/", name))
    if (!any(wanted)) {
      abort_file(
        archive, "has no ", if (nzchar(name)) ticked(name) else "table", ".",
        hint = if (any(shown)) paste0("It has ", ticked(names[shown]), ".")
      )
    }
  }
  lapply(members[wanted], zip_entry, path)
}

#' The Entry of one member
#' @param member List from `zip_directory()`.
#' @param path String, the archive.
#' @noRd
zip_entry <- function(member, path) {
  entry <- list(
    path = paste0(path, "/", iconv(member$name, "UTF-8", "UTF-8", "?")),
    file = path, packed = TRUE, size = member$size, sum = member$sum
  )
  fault <- c(
    "is encrypted" = member$encrypted,
    "is not packed in the usual way" = !member$method %in% c(0, 8),
    "has a colon in its name" = grepl(":", member$name, useBytes = TRUE)
  )
  if (any(fault)) {
    abort_file(entry, names(which(fault))[1], ".", hint = "Unpack it first.")
  }
  c(entry, open = function() {
    connection <- unz(path.expand(path), member$name)
    opened <- try(suppressWarnings(open(connection, "rb")), silent = TRUE)
    if (inherits(opened, "try-error")) {
      close(connection)
      abort_file(entry, "is damaged: it cannot be opened.")
    }
    connection
  }, whole = \(text) text$read == member$size && text$sum == member$sum)
}

#' The members of an archive, in their stored order
#' @param archive List with the `path`.
#' @returns List of lists, with the `name`, `size`, `sum`, `method` and whether
#'   it is `encrypted`.
#' @noRd
zip_directory <- function(archive) {
  bytes <- directory_bytes(archive)
  members <- list()
  at <- 0
  while (at < length(bytes)) {
    field <- function(offset, count) number_at(bytes, at + offset, count)
    name <- bytes[at + 46 + seq_len(field(28, 2))]
    if (field(0, 4) != 0x02014b50 || any(name == 0)) {
      abort_file(archive, "is damaged: its directory was altered.")
    }
    extra <- bytes[at + 46 + length(name) + seq_len(field(30, 2))]
    members[[length(members) + 1]] <- list(
      name = rawToChar(name), sum = field(16, 4), method = field(10, 2),
      size = if (field(24, 4) == 2^32 - 1) long_size(extra) else field(24, 4),
      encrypted = field(8, 2) %% 2 == 1
    )
    at <- at + 46 + length(name) + length(extra) + field(32, 2)
  }
  members
}

#' The directory of an archive, which a record at its end points to
#' @inheritParams zip_directory
#' @noRd
directory_bytes <- function(archive) {
  size <- file.size(archive$path)
  end <- stored_bytes(archive$path, size - 2^17, 2^17)
  last <- function(kind) {
    mark <- as.raw(c(0x50, 0x4b, kind, 6))
    max(grepRaw(mark, end, fixed = TRUE, all = TRUE), 0) - 1
  }
  at <- last(5)
  place <- c(number_at(end, at + 16, 4), number_at(end, at + 12, 4))
  if (any(place == 2^32 - 1)) { # past 4 GB, a longer record comes before it
    at <- last(6)
    place <- c(number_at(end, at + 48, 8), number_at(end, at + 40, 8))
  }
  if (at < 0 || sum(place) > size - length(end) + at) {
    abort_file(archive, "is damaged: the archive was cut or altered.")
  }
  stored_bytes(archive$path, place[1], place[2])
}

#' The size of a member past 4 GB
#' @param extra Raw vector of fields, each after its tag and its length.
#' @noRd
long_size <- function(extra) {
  at <- 0
  while (at < length(extra) && number_at(extra, at, 2) != 1) {
    at <- at + 4 + number_at(extra, at + 2, 2)
  }
  number_at(extra, at + 4, 8)
}
