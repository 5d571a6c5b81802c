# Pieces of messages.

#' List names in backticks, the first few of them
#' @param names Character vector.
#' @param most Number of names to show.
#' @noRd
ticked <- function(names, most = 5) {
  shown <- paste0("`", utils::head(names, most), "`", collapse = ", ")
  if (length(names) <= most) {
    return(shown)
  }
  paste0(shown, " and ", length(names) - most, " more")
}

#' Write a whole number in full
#' @param n Number.
#' @noRd
plain <- function(n) format(n, scientific = FALSE, trim = TRUE)

#' Write a count with its noun
#' @param n Number.
#' @param one,many Strings, the singular and the plural.
#' @noRd
counted <- function(n, one, many = paste0(one, "s")) {
  paste(
    format(n, big.mark = ",", scientific = FALSE, trim = TRUE),
    if (n == 1) one else many
  )
}

#' Write a size in memory
#' @param bytes Number.
#' @noRd
format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), "auto", standard = "SI")
}

#' Describe an unwanted value in a few words
#' @param x Any object.
#' @noRd
describe <- function(x) {
  if (is.null(x) || (is.atomic(x) && length(x) == 1 && !is.object(x))) {
    return(deparse1(unname(c(x))))
  }
  if (is.matrix(x) && !is.object(x)) {
    return(paste("a", typeof(x), "matrix"))
  }
  paste("an object of class", class(x)[1], "and length", length(x))
}
