# Numbers as people write them: with a decimal point or comma, marks of
# thousands, and a currency, a percent sign or a unit.

number_pattern <- paste0(
  "^(?<open>\\(?)(?<sign>[-+]?) ?",
  "(?<currency>[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD)? ?",
  "(?<minus>-?)(?<digits>[.,]?\\d(?:[\\d.,' ]*\\d)?\\.?)",
  "(?<power>[eE][-+]?\\d+)?(?<space> ?)(?<unit>[%\u2030\\p{Sc}]|",
  "[\u00b0\\pL][\\pL\u00b0\u00b2\u00b3/]{0,11}[23.]?)?(?<close>\\)?)$"
)

#' Split text into the parts of a number
#' @param cells Character vector.
#' @returns Numbers: list of character vectors, `NA` for a cell that is none.
#' @noRd
split_numbers <- function(cells) {
  cells <- gsub("[\u2212\u2013\uff0d]", "-", cells)
  cells <- chartr("\u2019\u2009\uff0e\uff10-\uff19", "' .0-9", cells)
  cells <- sub("^([0-9.,]*[.,][0-9]+)-$", "-\\1", cells)
  parts <- captures(number_pattern, cells)
  signs <- nchar(paste0(parts$open, parts$sign, parts$minus))
  parts$digits[nchar(parts$open) != nchar(parts$close) | signs > 1] <- NA
  unit <- sub("(\\pL{3})s$", "\\1", parts$unit, perl = TRUE)
  parts$unit <- replace(paste0(parts$currency, unit), is.na(parts$digits), NA)
  parts
}

#' The value of each; `NA` where the digits do not suit the decimal mark
#' @param numbers Numbers.
#' @param dec String, the decimal mark.
#' @noRd
values_of <- function(numbers, dec) {
  digits <- if (dec == ",") {
    chartr(",.", ".,", numbers$digits)
  } else {
    numbers$digits
  }
  whole <- "\\d*|[1-9]\\d{0,2}(([,' ])\\d{3})+|[1-9]\\d?(,\\d\\d)+,\\d{3}"
  valid <- grepl(paste0("^(", whole, ")(\\.\\d*)?$"), digits)
  text <- paste0(gsub("[,' ]", "", digits), numbers$power)
  negative <- grepl("[-(]", paste0(numbers$open, numbers$sign, numbers$minus))
  as.double(replace(text, !valid, NA)) * (1 - 2 * negative)
}

#' Whether parsed numbers could all be whole ones, with a point for thousands
#' @param x Any column.
#' @noRd
may_be_thousands <- function(x) {
  if (!is.double(x) || !is.numeric(x)) {
    return(FALSE)
  }
  x <- abs(x[is.finite(x)])
  all(x < 1000 & (x >= 1 | x == 0) & abs(1000 * x - round(1000 * x)) < 1e-6)
}

#' What some columns show of the decimal mark
#'
#' Of very many, the first thousand that show it are enough.
#' @param columns List of the columns that may be numbers.
#' @returns List of the `votes`, the cells that can only have each mark; and the
#'   cells that can have `either`.
#' @noRd
decimal_votes <- function(columns) {
  found <- list(votes = c("." = 0, "," = 0))
  for (some in split(seq_along(columns), (seq_along(columns) - 1) %/% 1000)) {
    own <- count_votes(columns[some])
    found <- list(votes = own$votes, either = c(found$either, own$either))
    if (max(found$votes) > 0) break
  }
  found
}

#' The same, from all of some columns
#' @inheritParams decimal_votes
#' @noRd
count_votes <- function(columns) {
  parsed <- vapply(columns, function(x) is.double(x) && is.numeric(x), NA)
  cells <- lapply(Filter(is.character, columns), function(x) {
    x <- trim(unique(x[!is.na(x)]))
    x[rep(mean(grepl("\\d[.,]\\d|^.{0,3}\\d+.{0,3}$", x)) >= 0.25, length(x))]
  })
  cells <- unlist(cells, use.names = FALSE)
  numbers <- split_numbers(cells <- grep("[.,]", cells, value = TRUE))
  point <- !is.na(values_of(numbers, "."))
  comma <- !is.na(values_of(numbers, ",")) & !numbers$unit %in% c("$", "\u00a3")
  list(either = cells[point & comma], votes = c(
    "." = sum(point & !comma, lengths(columns[parsed])),
    "," = sum(comma & !point)
  ))
}

#' Tell the decimal mark, as soon as some rows show it
#'
#' If the model's columns do not, the file's others and the files before it may,
#' as long as they all agree. But an earlier file makes thousands of `1.234`
#' only if it was given its `dec`.
#' @param text Text, which gains its `dec`.
#' @param columns Named list of the columns that may be numbers.
#' @param sure Flag: whether these are all the rows that will be looked at.
#' @param shown Environment of a Reading, which gains the mark.
#' @param unused Function that gives the other columns, as text.
#' @noRd
settle_decimal <- function(text, columns, sure, shown, unused) {
  found <- decimal_votes(columns)
  if (max(found$votes) > 0) {
    return(text$dec <- shown$mark <- names(which.max(found$votes)))
  }
  if (length(found$either) == 0) {
    return(invisible())
  }
  commas <- grep(",", found$either, value = TRUE)
  # Between commas, 1.234 is too ordinary for another column to cast doubt on.
  ordinary <- text$separator == "," && length(commas) == 0
  marks <- if (sure) {
    votes <- if (!ordinary) decimal_votes(unused())$votes
    before <- shown$dec %||% if (length(commas)) shown$mark
    union(before, names(votes)[votes > 0])
  }
  if (length(marks) == 1) {
    return(text$dec <- shown$mark <- marks)
  }
  if (length(commas) || !sure) {
    abort_file(
      text, "has numbers such as ", ticked(c(commas, found$either)[1]),
      ", whose comma may mark decimals or thousands.",
      hint = 'For decimals, give `dec = ","`. For thousands, give `dec = "."`.',
      also = "ambiguous"
    )
  }
  text$dec <- "."
  if (!ordinary) {
    warn(
      "file", ticked(text$path), " has numbers such as ",
      ticked(found$either[1]), ", whose point is taken to mark decimals.",
      hint = 'For thousands, give `dec = ","`. To confirm, give `dec = "."`.'
    )
  }
}
