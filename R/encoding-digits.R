# Identifiers with more digits than a number holds.

# A double holds each whole number below the first of these. R writes its label
# with 15 digits, so that holds those below the second.
exact_below <- c(value = 2^53, label = 1e15)

# The functions whose results depend on each digit of a value, or of its label
digit_functions <- list(
  value = c("==", "!=", "%in%", "match", "is.element", "%%"),
  label = c(
    "factor", "as.factor", "ordered", "as.ordered", "addNA", "interaction",
    "strata", "cluster", "as.character", "paste", "paste0", "substr",
    "substring", "nchar", "grepl"
  )
)

#' The columns that an expression hands, as they are, to some functions
#' @param code Any object.
#' @param functions Character vector.
#' @noRd
handed_to <- function(code, functions) {
  if (!any(functions %in% all.names(code))) {
    return(NULL)
  }
  own <- Filter(\(call) called_name(call) %in% functions, calls_in(code))
  arguments <- unlist(lapply(own, \(call) as.list(call)[-1]))
  unique(as.character(Filter(is.name, arguments)))
}

#' Refuse 64-bit integers that some expressions need to their last digit
#' @param columns Named list.
#' @param code List of expressions.
#' @param where Number, the batch; or string, the argument.
#' @noRd
check_long_integers <- function(columns, code, where) {
  long <- Filter(function(x) inherits(x, "integer64"), columns)
  for (kind in names(digit_functions)[length(long) > 0]) {
    needed <- unlist(lapply(code, handed_to, digit_functions[[kind]]))
    for (name in intersect(names(long), needed)) {
      size <- abs(unwrapped(long[[name]]))
      if (any(size >= exact_below[[kind]], na.rm = TRUE)) {
        abort_data(
          where, "value", "has numbers in ", ticked(name), " with too many ",
          "digits to tell them apart.",
          hint = "Make an identifier text, or name it in `factors`."
        )
      }
    }
  }
}
