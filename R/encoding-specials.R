# Terms that other packages give a meaning, and that glm() would silently read
# as ordinary variables.

special_terms <- list(
  "clusters within another term" = "cluster",
  "a random effect" = c(
    "|", "||", "Error", "frailty", "frailty.gamma", "frailty.gaussian",
    "frailty.t"
  ),
  "a penalised smooth" = c("s", "te", "ti", "t2", "lo"),
  "a transform of time" = "tt"
)

#' Refuse such terms, and variables that would share a name
#' @param code Named list of the variables' expressions, the response first.
#' @param plain Character vector, the names of the plain columns.
#' @param data Data frame.
#' @param env Environment.
#' @noRd
check_specials <- function(code, plain, data, env) {
  names <- c(names(code), unique(plain))
  for (name in names[duplicated(names)]) {
    abort(
      "formula", ticked(name), " is both a column and an expression.",
      hint = "Rename the column."
    )
  }
  called <- vapply(code[-1], called_name, "")
  for (name in names(called)[called %in% unlist(special_terms)]) {
    fun <- called[[name]]
    if (!is_users(get0(fun, env, mode = "function")) &&
      !is_logical_or(code[[name]], data, env)) {
      abort(
        "formula", "The term ", ticked(name), " asks for ",
        names(Filter(\(x) fun %in% x, special_terms)), ", which a fit cannot ",
        "have.",
        hint = paste(
          "Use a factor for an effect of each group, `splines::ns()` for a",
          "curve, `+ cluster(id)` for clustered errors, or `I(a | b)` for a",
          "logical or."
        )
      )
    }
  }
}

#' Whether an expression is `a | b`, for two conditions
#' @param code Language object.
#' @inheritParams check_specials
#' @noRd
is_logical_or <- function(code, data, env) {
  logical <- function(side) is.logical(or_null(eval(side, data, env)))
  called_name(code) == "|" && all(vapply(as.list(code)[-1], logical, NA))
}
