# Parquet files. nanoparquet can crash on a damaged one, so they are decoded in
# another process. That also keeps the garbage of whole row groups from this.
# It sends Slices: lists of some `rows`, the number of their `file`, whether
# they are its `last`, and the `share` of all the files that has been read.

#' Rows from all over some Parquet files
#' @inheritParams open_slices
#' @noRd
sample_parquet <- function(paths, job, wanted) {
  slices <- open_slices(paths, job, wanted)
  on.exit(slices$close())
  parts <- list()
  while (!is.null(slice <- slices$get())) {
    parts <- c(parts, list(slice$rows))
    total <- slice$total
  }
  parts <- Filter(NROW, parts)
  if (length(parts)) structure(stack_frames(parts), total = total)
}

#' The rows of some Parquet files, in batches that do not depend on their groups
#' @param paths Character vector.
#' @param job Job.
#' @noRd
open_parquet <- function(paths, job) {
  slices <- open_slices(paths, job)
  slice <- list(last = TRUE) # the latest, with the rows that are not yet used
  first <- following <- 1
  read <- function() {
    while (NROW(slice$rows) == 0) {
      if (slice$last) following <<- 1
      found <- slices$get()
      if (is.null(found)) {
        return(NULL)
      }
      slice <<- found
    }
    size <- batch_rows(job, slice$width)
    parts <- list(slice$rows)
    while (!slice$last && sum(vapply(parts, nrow, 0L)) < size) {
      slice <<- slices$get()
      parts <- c(parts, list(slice$rows))
    }
    both <- cut_after(stack_frames(parts), size)
    slice$rows <<- both$rest
    first <<- following
    following <<- first + nrow(both$batch)
    both$batch
  }
  list(
    read = read, share = function() slice$share %||% 0, close = slices$close,
    place = \() paste("row", plain(first), "of", ticked(paths[slice$file]))
  )
}

#' Start the process that decodes some files
#' @inheritParams open_parquet
#' @param wanted `NULL` for all rows; or, for a sample, a function from the rows
#'   and columns to the rows wanted.
#' @returns List of the functions `get()`, of the next Slice, and `close()`.
#' @noRd
open_slices <- function(paths, job, wanted = NULL) {
  for (path in paths) {
    check_readable(path)
    if (!is_parquet(path)) abort_mixed(path)
  }
  check_nanoparquet(paths[1])
  watch_files(job, paths)
  sent <- job[intersect(names(job), c(
    "batch_size", "dialect", "formula", "extras", "columns", "wanted", "kinds",
    "partitions"
  ))]
  sent$formula <- as_code(job$formula)
  sent$exact <- exact_columns(job)
  file <- 1
  args <- list(paths, sent, wanted)
  slices <- subprocess_generator(parquet_slices, args, \() {
    abort_file(
      list(path = paths[min(file, length(paths))]),
      "is damaged, or has a row group too large for memory: its reader crashed."
    )
  })
  list(close = slices$close, get = function() {
    slice <- withCallingHandlers(
      slices$get(),
      adiht_error = function(e) watch_files(job, paths)
    )
    watch_files(job, paths[slice$file])
    file <<- sum(slice$file, slice$last)
    slice
  })
}

#' Check that nanoparquet is there, and no longer misplaces missing values
#' @param path String, a file that needs it.
#' @param least String, the oldest version that will do.
#' @noRd
check_nanoparquet <- function(path, least = "0.5.2") {
  if (!nzchar(system.file(package = "nanoparquet")) ||
    utils::packageVersion("nanoparquet") < least) {
    abort_file(
      list(path = path), "is a Parquet file, which needs nanoparquet ", least,
      " or later.",
      hint = 'Run `install.packages("nanoparquet")`.'
    )
  }
}

#' A generator of Slices
#' @inheritParams open_slices
#' @param folder String, for scratch.
#' @noRd
parquet_slices <- function(paths, job, wanted, folder) {
  known <- new.env()
  sizes <- file.size(paths)
  file <- 0
  slicer <- function() NULL
  total <- 0
  function() {
    slice <- slicer()
    if (is.null(slice) && file < length(paths)) {
      file <<- file + 1
      index <- decoding(paths[file], parquet_index(paths[file]))
      index$names <- as_wanted(index$names, job, known)
      if (sum(index$rows) > 0) check_header(index, job, known)
      total <<- total + sum(index$rows)
      part <- sizes[file] / sum(sizes)
      count <- if (!is.null(wanted) && sum(index$rows) > 0) {
        ceiling(part * wanted(sum(index$rows) / part, length(known$columns)))
      }
      slicer <<- file_slicer(index, known$columns, job, count, folder)
      slice <- slicer()
    }
    if (!is.null(slice)) {
      before <- sum(sizes[seq_len(file - 1)])
      slice$share <- (before + slice$share * sizes[file]) / sum(sizes)
      c(slice, file = file, total = total)
    }
  }
}

#' The value of some code that decodes a file, or our error for any trouble
#' @param path String.
#' @param code Expression.
#' @noRd
decoding <- function(path, code) {
  value <- tryCatch(code, error = identity, warning = identity)
  if (inherits(value, "adiht_error")) stop(value)
  if (inherits(value, "condition")) {
    abort_file(
      list(path = path), "is damaged, or in a form that cannot be read: ",
      iconv(conditionMessage(value), "", "ASCII", "?"), ".",
      hint = if (!nzchar(system.file(package = "arrow"))) {
        "With the arrow package installed, more forms can be."
      }
    )
  }
  value
}

#' The row groups to draw a sample from, so that few are decoded twice
#'
#' They are spread over the file, and have ten times the rows that are wanted.
#' @param rows Double vector, the rows of each.
#' @param count Number of rows to sample.
#' @noRd
groups_to_sample <- function(rows, count) {
  wanted <- max(least_groups, ceiling(10 * count / mean(rows)))
  spread_rows(length(rows), wanted)
}

# With 8, a sorted file's tenths had from 3 to 12 per cent of the sample.
least_groups <- 64

#' A generator of one file's Slices, which end where its batches will
#' @param index Index.
#' @param names Character vector, the columns to read.
#' @param count `NULL`, or the number of rows to sample.
#' @inheritParams parquet_slices
#' @noRd
file_slicer <- function(index, names, job, count, folder) {
  groups <- which(index$rows > 0)
  if (!is.null(count)) {
    groups <- groups[groups_to_sample(index$rows[groups], count)]
  }
  total <- sum(index$rows[groups])
  size <- batch_rows(job, length(index$names))
  # Small groups are read together, up to about two million cells.
  runs <- split(groups, cumsum(index$rows[groups]) %/% (2e6 / length(names)))
  picks <- if (!is.null(count)) spread_rows(total, count)
  data <- NULL
  done <- before <- collected <- 0
  ended <- FALSE
  function() {
    if (ended) {
      return(NULL)
    }
    spent <- done == before + NROW(data)
    if (spent) {
      data <<- NULL
    }
    # Left to itself, R would let the garbage treble its memory.
    cells <- (done - collected) * length(names)
    if (cells >= if (spent) 1 else tuning$batch_cells) {
      collected <<- done
      gc(full = spent)
    }
    if (spent && length(runs)) {
      data <<- decoding(index$path, read_groups(
        index, runs[[1]], match(names, index$names),
        file.path(folder, "groups"), label_columns(job)
      ))
      check_digits(data, job$exact, ticked(index$path))
      before <<- done
      runs <<- runs[-1]
    }
    end <- before + NROW(data)
    if (is.null(count)) {
      end <- min(end, size * (done %/% size + 1))
    }
    rows <- picks[picks > done & picks <= end] %||% (done + seq_len(end - done))
    done <<- end
    ended <<- done == total
    list(
      rows = with_partition(frame_rows(data, rows - before), job, index$path),
      last = ended, share = done / max(total, 1), width = length(index$names)
    )
  }
}
