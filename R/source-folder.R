# Paths: files or folders, of Parquet or of text. A folder's files are read in
# the order of their paths.

path_source <- list(
  accepts = function(x) is.character(x) && length(x) > 0, again = TRUE,
  open = function(paths, job) {
    found <- find_tables(paths, job)
    open <- if (found$parquet) open_parquet else open_files
    open(found$tables, found$job)
  },
  sample = function(paths, job, wanted) {
    found <- find_tables(paths, job)
    sample <- if (found$parquet) sample_parquet else sample_files
    sample(found$tables, found$job, wanted)
  }
)

#' What holds a job's rows, in some files and folders
#'
#' The first path tells the format.
#' @param paths Character vector.
#' @param job Job.
#' @returns List of the `tables`, which are paths if they are `parquet` and
#'   otherwise Entries; and the `job`, with their partitions.
#' @noRd
find_tables <- function(paths, job) {
  folders <- dir.exists(paths)
  paths[folders] <- sub("(.)/+$", "\\1", paths[folders])
  within <- lapply(paths, function(path) {
    if (dir.exists(path)) folder_files(path) else archive_of(path) %||% path
  })
  if (any(folders, grepl("=.*/", paths, useBytes = TRUE))) {
    roots <- rep(paths, lengths(within))
    job$partitions <- partitions_of(unlist(within), roots, job)
  }
  parquet <- any(vapply(within[[1]], is_parquet, NA))
  tables <- unlist(recursive = FALSE, Map(function(path, files, folder) {
    if (parquet) {
      return(if (folder) pick_parquet(files, job, path) else path)
    }
    entries <- if (folder) folder_entries(files) else file_entries(path)
    pick_tables(entries, job, path)
  }, paths, within, folders, USE.NAMES = FALSE))
  if (!is.null(job$partitions)) { # now of only the files that are read
    files <- if (parquet) tables else vapply(tables, `[[`, "", "file")
    job$partitions <- partitions_of(files, job$partitions$roots[files], job)
  }
  list(tables = tables, parquet = parquet, job = job)
}

#' All the files under a folder
#' @param path String.
#' @noRd
folder_files <- function(path) {
  folder <- list(path = path)
  logs <- c(
    "a Delta Lake" = "_delta_log", "a Hudi" = ".hoodie",
    "an Iceberg" = "metadata/*.metadata.json"
  )
  names <- list.files(path, all.files = TRUE, recursive = TRUE)
  for (kind in names(logs)) {
    if (any(grepl(utils::glob2rx(paste0(logs[[kind]], "*")), names))) {
      abort_file(
        folder, "is ", kind, " table, whose files may have rows that its log ",
        "has deleted.",
        hint = "Read it through a database, or give the current files' paths."
      )
    }
  }
  if (length(names) == 0) {
    abort_file(folder, "is a folder with no files.", also = "empty")
  }
  file.path(path, sort(names, method = "radix"))
}

#' The Entries of a folder's files; an office document is not an archive
#' @param files Character vector.
#' @noRd
folder_entries <- function(files) {
  unlist(recursive = FALSE, lapply(files, function(file) {
    whole <- function(e) list(plain_entry(file))
    tryCatch(file_entries(file), adiht_error_format = whole)
  }))
}

#' The Parquet files of a folder; the others are named in a message
#'
#' Text with the model's rows is kept, so that it is refused as another format.
#' @param files Character vector, all of them.
#' @param path String, the folder.
#' @inheritParams find_tables
#' @noRd
pick_parquet <- function(files, job, path) {
  names <- substring(files, nchar(path) + 2)
  # One that only ends as Parquet does is damaged, and must not be lost.
  ends <- function(file) {
    check_readable(file)
    identical(stored_bytes(file, file.size(file) - 4, 4), charToRaw("PAR1"))
  }
  found <- rep("rows", length(files))
  others <- which(!vapply(files, \(x) is_parquet(x) || ends(x), NA))
  entries <- lapply(files[others], plain_entry)
  found[others] <- survey_entries(entries, seq_along(entries), job)
  found[found == "faulty" | found == "rows" & in_copy_folder(names)] <- "table"
  kept <- found == "rows"
  if (is.null(job$again)) { # the first pass has said it
    report_members(path, names, kept, found == "table")
  }
  if (!any(kept)) {
    abort_file(list(path = path), "has no finished Parquet file.")
  }
  files[kept]
}
