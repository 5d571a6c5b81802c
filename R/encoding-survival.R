# The response and the strata of a Cox model.

#' Whether a formula's response is a time to an event
#' @param code Language object, the response.
#' @param data Data frame.
#' @noRd
is_survival <- function(code, data) {
  called_name(code) == "Surv" ||
    is.name(code) && inherits(data[[as.character(code)]], "Surv")
}

#' A survival formula whose strata are a term of their own
#'
#' As in `coxph()`, `x:strata(g)` also gives each stratum its own baseline.
#' @param formula Formula with a response.
#' @param data Data frame.
#' @noRd
with_strata_term <- function(formula, data) {
  if (!is_survival(formula[[2]], data)) {
    return(formula)
  }
  code <- formula_variables(formula[[3]], removed = FALSE)
  for (term in unique(code[vapply(code, called_name, "") == "strata"])) {
    formula[[3]] <- call("+", formula[[3]], term)
  }
  formula
}

#' A survival formula's expressions, made to mean the same in every batch
#' @param code Named list of expressions, the response first.
#' @param data Data frame, the first batch.
#' @param env Environment.
#' @noRd
survival_code <- function(code, data, env) {
  called <- vapply(code, called_name, "")
  if (!is_survival(code[[1]], data)) {
    return(code)
  }
  unknown <- called %in% c("ridge", "pspline")
  if (any(unknown) || sum(called == "strata") > 1) {
    abort(
      "formula", "A Cox model cannot have ",
      ticked(names(code)[if (any(unknown)) unknown else called == "strata"]),
      ".",
      hint = "It takes no penalised terms, and one such as `strata(a, b)`."
    )
  }
  # strata() pads its labels to the widest of the batch.
  code[called == "strata"] <- lapply(code[called == "strata"], function(call) {
    variables <- as.list(call)[-1]
    options <- c("na.group", "shortlabel", "sep")
    variables <- unname(variables[!methods::allNames(variables) %in% options])
    as.call(c(quote(interaction), variables, drop = TRUE, sep = ", "))
  })
  if (called[1] == "Surv") {
    code[[1]] <- with_fixed_status(code[[1]], data, env)
  }
  code
}

#' A call of `Surv()` that cannot read a batch of 1s as events, if 2 is the
#' event
#' @param call Language object.
#' @inheritParams survival_code
#' @noRd
with_fixed_status <- function(call, data, env) {
  call <- match.call(eval(call[[1]], env), call)
  name <- intersect(c("event", "time2"), names(call))[1]
  status <- if (!is.na(name)) eval(call[[name]], data, env)
  type <- eval(call$type, env)
  if (is.numeric(status) && all(type %in% c("right", "left", "counting"))) {
    read <- call(":::", quote(adiht), quote(is_event))
    call[[name]] <- as.call(list(read, call[[name]], 1 + (2 %in% status)))
  }
  call
}

#' Read a status. Saved formulas call this by name
#' @param status Numeric vector.
#' @param event Number: 1 or 2. Censoring is the number below.
#' @noRd
is_event <- function(status, event) {
  other <- setdiff(status, c(event - 1, event, NA))
  if (length(other)) {
    stop(
      "the status is ", other[1], ", where the first batch had ", event - 1,
      " for censored and ", event, " for an event. Say which is the event, as ",
      "in `Surv(time, status == ", max(other[1], event), ")`."
    )
  }
  status == event
}

#' The columns of a design that code strata
#' @param design Design.
#' @noRd
strata_columns <- function(design) {
  own <- which(vapply(design$products, function(product) {
    identical(grepl("^(survival::)?strata\\(", product$variables), TRUE)
  }, NA))
  columns <- as.integer(unlist(lapply(own, product_columns, design = design)))
  check_limit(
    length(columns) + 1, "strata", "The model has", "stratum level",
    "Each has a baseline hazard of its own. Join some, or use a factor."
  )
  columns
}
