# Hive partitions: a file under `year=2024/town=Bern/` has those two columns,
# unless it has its own of those names.

#' The partitions of some files, for a Job
#'
#' Keys in the paths that were given count only if the model names them, or if
#' other folders are read too: `y ~ .` on one partition has no column for it.
#' @param files Character vector.
#' @param roots Character vector: for each, the path that was given.
#' @param job Job.
#' @noRd
partitions_of <- function(files, roots, job) {
  pairs_in <- function(folders) {
    steps <- strsplit(folders, "/", fixed = TRUE)
    pattern <- "^(?<key>[^=]+)=(?<value>.*)$"
    pairs <- captures(pattern, as.character(unlist(steps)))
    pairs$key <- unescaped(pairs$key)
    pairs$file <- rep(seq_along(folders), lengths(steps))
    lapply(pairs, `[`, !is.na(pairs$key))
  }
  pairs <- pairs_in(dirname(files))
  several <- max(length(unique(roots)), job$shards) > 1
  # Of a given path, only the last steps can be partitions of the same table.
  last <- sub("^.*(^|/)[^=/]*(/|$)", "", roots[dir.exists(roots) & several])
  keys <- intersect(pairs$key, c(
    pairs_in(c(dirname(substring(files, nchar(roots) + 2)), last))$key,
    job$wanted, job$columns
  ))
  values <- lapply(stats::setNames(nm = keys), function(key) {
    own <- pairs$key == key
    cells <- rep(NA_character_, length(files))
    cells[pairs$file[own]] <- unescaped(pairs$value[own])
    partition_values(cells, key %in% label_columns(job), job$dialect$na)
  })
  names(values) <- as_wanted(keys, job, NULL)
  list(files = files, roots = stats::setNames(roots, files), values = values)
}

#' Undo the escapes of a URL, such as `%2F`
#' @param x Character vector.
#' @noRd
unescaped <- function(x) {
  coded <- grep("^([^%]|%(?!00)[[:xdigit:]]{2})*$", x, perl = TRUE)
  coded <- intersect(coded, grep("%", x, fixed = TRUE))
  decoded <- vapply(x[coded], utils::URLdecode, "", USE.NAMES = FALSE)
  Encoding(decoded) <- "UTF-8"
  replace(x, coded[validUTF8(decoded)], decoded[validUTF8(decoded)])
}

#' A key's values as numbers, logicals or ISO times if they all are, or as text
#' @param cells Character vector.
#' @param label Flag: whether they are categorical, whatever they look like.
#' @param na Character vector, the spellings of missing.
#' @noRd
partition_values <- function(cells, label, na) {
  cells[cells %in% c("__HIVE_DEFAULT_PARTITION__", "")] <- NA
  known <- replace(cells, cells %in% na, NA)
  all_like <- function(pattern) {
    found <- grepl(pattern, known[!is.na(known)], ignore.case = TRUE)
    !label && all(found) && (length(found) > 0 || all(is.na(cells)))
  }
  if (all_like("^(true|false)$")) {
    return(toupper(known) == "TRUE")
  }
  if (all_like("^[-+]?(\\d{1,15}(\\.\\d*)?|\\.\\d+)(e[-+]\\d+)?$")) {
    return(as.double(known))
  }
  times <- if (all_like("^\\d{4}-\\d\\d-\\d\\d$")) {
    as_time_like(known, .Date(numeric()))
  } else if (all_like("^\\d{4}-\\d\\d-\\d\\d([ T]\\d\\d:|$)")) {
    as_time_like(known, .POSIXct(numeric(), "UTC"))
  }
  times %||% cells
}

#' Some rows of a file, with the columns that its path gives them
#' @param rows Data frame or `NULL`.
#' @param job Job.
#' @param file String.
#' @noRd
with_partition <- function(rows, job, file) {
  values <- job$partitions$values
  keys <- if (NROW(rows) && !is_numbered(rows)) names(values)
  for (key in setdiff(keys, names(rows))) {
    value <- values[[key]][match(file, job$partitions$files)]
    rows[[key]] <- rep(value, nrow(rows))
  }
  rows
}
