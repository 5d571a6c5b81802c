# The lines below a table. A footer starts with a row that sums up the table, or
# with a short line that is set apart: by an empty line, or by how it begins.
# Any other short line may be a row cut short.

total_words <- "^(grand |sub)?(totals?|sum|summe|gesamt|mean|average)"

# To check a row against the sums, the file is read once more. So only as many
# rows are checked as a table is likely to have for its totals.
most_totals <- 3

#' Leave out the footer, once the end of the file has been read
#' @param text Text.
#' @param needed Character vector, the columns that are read.
#' @param sums_above Function of a line's number, as `column_sums()`.
#' @returns Flag: whether there was one.
#' @noRd
cut_footer <- function(text, needed, sums_above) {
  if (!text$complete || isTRUE(text$footless)) {
    return(FALSE)
  }
  text$footless <- TRUE
  if (is.null(text$end_line) && ends_in_row(text)) {
    return(FALSE)
  }
  last <- last_records(text, 200)
  first <- if (is.null(text$end_line)) {
    footer_start(text, last, needed, sums_above)
  } else {
    match(text$end_line, last$line)
  }
  if (is.na(first)) {
    return(FALSE)
  }
  text$pieces <- list(unlist(text$pieces)[seq_len(last$start[first])])
  inform(
    "footer", "Left out the footer of ", ticked(text$path), ", from line ",
    plain(last$line[first]), ": ", ticked(last$lead[first]), "."
  )
  TRUE
}

#' Whether a file's last record is plainly a row, which spares a longer search
#' @param text Text that is complete.
#' @noRd
ends_in_row <- function(text) {
  last <- last_records(text, 1)
  isTRUE(last$fields >= text$width) && is_plain_row(last$cells[[1]])
}

#' The same for a record that has all its fields
#' @param cells Character vector.
#' @noRd
is_plain_row <- function(cells) {
  cells <- cells[nzchar(cells)]
  length(cells) > 1 && !grepl(total_words, cells[1], TRUE)
}

#' The records that are near enough to the end to be a footer
#' @param text Text that is complete.
#' @param most Number of records.
#' @returns List of their `line`, `start`, `fields` and `cells`; the `lead`, the
#'   first cell that is not empty; and whether an empty line, a `gap`, is above.
#' @noRd
last_records <- function(text, most) {
  blanks <- text$blanks
  text$blanks <- FALSE # they may set the footer apart
  records <- peek_records(text, text$separator, Inf)
  text$blanks <- blanks
  last <- utils::tail(seq_along(records$line), most)
  last <- last[records$start[last] >= unused_bytes(text) - 8 * footer_bytes]
  bytes <- unlist(text$pieces)
  cells <- lapply(last, function(k) {
    own <- bytes[records$start[k] + seq_len(records$bytes[k])]
    record_cells(text, own, text$separator)
  })
  # Only line breaks lie between a record and the end of the one before.
  ends <- c(0, records$start + records$bytes)[last]
  gap <- mapply(function(from, to) {
    between <- rawToChar(bytes[from + seq_len(to - from)])
    nchar(gsub("[^\r\n]|\r(?=\n)", "", between, perl = TRUE)) > (from > 0)
  }, ends, records$start[last])
  c(lapply(records[c("line", "start", "fields")], `[`, last), list(
    cells = cells, lead = vapply(cells, function(x) x[nzchar(x)][1], ""),
    gap = as.logical(gap)
  ))
}

#' The position of the record that starts the footer, or `NA`
#' @param last List from `last_records()`.
#' @inheritParams cut_footer
#' @noRd
footer_start <- function(text, last, needed, sums_above) {
  lead <- last$lead
  total <- grepl(paste0(total_words, "\\b"), lead, TRUE) &
    !lead %in% lead[duplicated(lead)]
  filled <- vapply(last$cells, function(x) sum(nzchar(x)), 0)
  whole <- last$fields >= text$width
  short <- !whole |
    filled == 1 & text$width > 2 & grepl("\\pL.* ", lead, perl = TRUE)
  noted <- grepl(
    "^([#(*`-]{1,}\\D|\\(\\d|\\d+ rows?|\\pL[\\pL ]*:)|( .*){3}", lead,
    perl = TRUE
  )
  apart <- total & !whole | short & (last$gap | noted)
  below <- which(rev(cumprod(rev(total | short))) == 1)
  for (k in below) {
    checked <- total[k] && sum(total[k:length(total)]) <= most_totals
    if (apart[k] || checked && is_summary(text, last, k, needed, sums_above)) {
      return(k)
    }
    if (!whole[k]) break
  }
  NA
}

#' Whether a whole row that starts with a word such as "Total" sums up the table
#'
#' The word alone does not show it: it may begin the title of a film.
#' @param k Number, its position in `last`.
#' @inheritParams footer_start
#' @noRd
is_summary <- function(text, last, k, needed, sums_above) {
  cells <- last$cells[[k]]
  above <- vapply(last$cells[seq_len(k - 1)], `[`, "", which(nzchar(cells))[1])
  above <- setdiff(above, missing_spellings)
  above <- above[!grepl(total_words, above, TRUE)]
  among_numbers <- length(above) > 0 && all(grepl("^\\W*\\d", above))
  bare <- grepl(paste0(total_words, "\\W*$"), last$lead[k], TRUE)
  cells <- stats::setNames(cells[match(needed, text$names)], needed)
  found <- among_numbers || bare && (last$gap[k] || "" %in% cells) ||
    matches_sums(cells, sums_above(last$line[k]))
  if (!found && bare) {
    warn(
      "file", ticked(text$path), " has ", ticked(last$lead[k]), " in line ",
      plain(last$line[k]), ", which does not sum up the rows above, and is ",
      "read as one of them.",
      hint = "If it is a footer, leave an empty line above it."
    )
  }
  found
}

#' Whether any cell is its column's sum, or all are their columns' sums or means
#' @param cells Named character vector.
#' @param sums List from `column_sums()`, or `NULL`.
#' @noRd
matches_sums <- function(cells, sums) {
  numbers <- split_numbers(cells[colnames(sums$table)])
  values <- values_of(numbers, sums$dec %||% ".")
  if (all(is.na(values))) {
    return(FALSE)
  }
  # Each number may be rounded in its last decimal, and errors add as a root.
  decimals <- nchar(sub(paste0("[^", sums$dec, "]*.?"), "", numbers$digits))
  rounding <- ifelse(decimals > 0, 0.5 * 10^-decimals, 0) + 1e-9 * abs(values)
  sum <- sums$table["sum", ]
  count <- sums$table["count", ]
  is_sum <- abs(values - sum) <= rounding * (1 + sqrt(count))
  is_mean <- abs(values - sum / count) <= rounding
  any(is_sum & abs(sum) > sums$table["largest", ], na.rm = TRUE) ||
    isTRUE(all((count > 1 & (is_sum | is_mean))[!is.na(values)]))
}
