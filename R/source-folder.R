# Folders of Parquet or of text, with the files in the order of their paths; and
# files that are in a partition of one.

folder_source <- list(
  accepts = function(x) {
    is.character(x) && any(dir.exists(x), grepl("=.*/", x, useBytes = TRUE))
  },
  again = TRUE,
  open = function(paths, job) {
    found <- folder_contents(paths, job)
    if (found$parquet) {
      open_parquet(found$files, found$job)
    } else {
      open_files(found$entries, found$job)
    }
  },
  sample = function(paths, job, wanted) {
    found <- folder_contents(paths, job)
    if (found$parquet) {
      parquet_source$sample(found$files, found$job, wanted)
    } else {
      sample_files(found$entries, found$job, wanted)
    }
  }
)

#' What holds a job's rows, in some folders and any files that go with them
#' @param paths Character vector.
#' @param job Job.
#' @returns List of the `entries`, their `files`, whether those are `parquet`,
#'   and the `job` with their partitions.
#' @noRd
folder_contents <- function(paths, job) {
  paths <- sub("(.)/+$", "\\1", paths)
  within <- lapply(paths, function(path) {
    if (dir.exists(path)) folder_files(path) else archive_of(path) %||% path
  })
  files <- unlist(within)
  job$partitions <- partitions_of(files, rep(paths, lengths(within)), job)
  parquet <- any(vapply(files, is_parquet, NA))
  entries <- unlist(recursive = FALSE, Map(function(path, files) {
    if (parquet && !dir.exists(path)) {
      list(list(file = path))
    } else if (parquet) {
      lapply(pick_parquet(files, job, path), function(file) list(file = file))
    } else if (dir.exists(path)) {
      pick_tables(folder_entries(files), job, path)
    } else {
      tables_of(path, job)
    }
  }, paths, within, USE.NAMES = FALSE))
  files <- vapply(entries, `[[`, "", "file")
  job$partitions <- partitions_of(files, job$partitions$roots[files], job)
  list(entries = entries, files = files, parquet = parquet, job = job)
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
#' @inheritParams folder_contents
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
  found[found == "faulty" | found == "rows" & is_aside(names)] <- "table"
  kept <- found == "rows"
  if (is.null(job$again)) { # the first pass has said it
    report_members(path, names, kept, found == "table")
  }
  if (!any(kept)) {
    abort_file(list(path = path), "has no finished Parquet file.")
  }
  files[kept]
}
