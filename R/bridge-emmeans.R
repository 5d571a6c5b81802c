# nolint start: object_name_linter.

#' @exportS3Method emmeans::recover_data
recover_data.adiht <- function(object, data = NULL, ...) {
  check_has_variables(object, "emmeans")
  if (is.matrix(coef.adiht(object))) {
    return("emmeans cannot take a multinomial fit: use marginaleffects.")
  }
  if (is.null(data)) { # emmeans shows a string as its error
    return("A fit does not keep its rows: give some of them as `data`.")
  }
  record <- read_record(object)
  terms <- stats::delete.response(terms.adiht(object))
  data <- complete_data(as_fit_reads(as_data(data, "data"), record), terms)
  columns <- encoding_of(record)$predictors(record)
  variables <- intersect(all.vars(terms), columns)
  data <- find_columns(data, variables, "data")
  data[["(weights)"]] <- prior_weights(record, data, environment(terms))
  data[["(offset)"]] <- argument_offset(record, data, terms)
  extras <- intersect(c("(weights)", "(offset)"), names(data))
  gaps <- grid_gaps(data[c(variables, extras)], record, terms)
  data <- gaps$data
  if (nrow(data) == 0) {
    return("`data` has no complete row.")
  }

  formula <- formula.adiht(object)
  formula[[2]] <- loss_of(record)$outcome(formula[[2]])
  # emmeans 1.8 reads the offset from a model frame, and later ones from a call.
  call <- call("adiht", formula = formula)
  call$offset <- if ("(offset)" %in% extras) quote(`(offset)`)
  given <- list(...)
  given$frame <- evaluating("data", stats::model.frame(
    terms, data, na.action = stats::na.pass
  ))
  given$frame[["(offset)"]] <- data[["(offset)"]]
  given$params <- union(
    given$params %||% "pi", setdiff(all.vars(terms), variables)
  )
  found <- do.call(emmeans::recover_data, quote = TRUE, c(
    list(call, terms, NULL, data = data), given
  ))
  if (length(variables)) {
    found[["(weights)"]] <- data[["(weights)"]]
  }
  found[indicator_key(names(gaps$absent))] <- gaps$absent
  structure(found, misc = c(
    gaps[c("types", "means", "shares")],
    list(times = lapply(Filter(length, lapply(data, time_of)), `[`, 0))
  ))
}

#' @exportS3Method emmeans::emm_basis
emm_basis.adiht <- function(object, trms, xlev, grid, vcov. = NULL, misc = NULL,
                            ...) {
  for (name in intersect(names(misc$times), names(Filter(is.numeric, grid)))) {
    attributes(grid[[name]]) <- attributes(misc$times[[name]])
  }
  grid <- with_grid_gaps(grid, misc)
  wald <- filled_wald(object)
  covariance <- covariance_for(vcov., object, wald)
  estimate <- wald$estimate
  record <- read_record(object)
  aliases <- if (length(wald$fixed)) null_space(object)
  if (length(aliases) && length(loss_of(record)$baseline(record))) {
    # The baseline hazard absorbs a constant, as an intercept would.
    estimate <- c("(Intercept)" = 0, estimate)
    covariance <- rbind(0, cbind(0, covariance))
  }
  list(
    X = as.matrix(design_rows(object, grid)[, names(estimate), drop = FALSE]),
    bhat = unname(estimate), V = covariance,
    nbasis = if (length(aliases)) {
      qr.Q(qr(aliases[names(estimate), , drop = FALSE], LAPACK = TRUE))
    } else {
      matrix(NA)
    },
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = wald$df),
    misc = link_labels(object)
  )
}

# nolint end

#' The weights or the offset of some rows, as the fit's call gave them
#' @param name String, the argument.
#' @param record Record.
#' @param data Data frame; a column such as `(weights)` is taken as it is.
#' @param env Environment of the fit's terms.
#' @returns Double vector, or `NULL` if the columns of `data` do not give one.
#' @noRd
argument_in <- function(name, record, data, env) {
  code <- encoding_of(record)$as_given(record)$extras[[name]]
  known <- c(names(data), names(encoding_of(record)$constants(record)))
  found <- data[[paste0("(", name, ")")]] %||%
    if (all(all.vars(code) %in% known)) {
      evaluating("data", unwrapped(eval(code, data, env)))
    }
  if (!is.null(found)) {
    check_length(found, name, nrow(data), "data")
    as.double(found)
  }
}

#' The prior weights of some rows, as in [glm()]: weights times trials
#' @inheritParams argument_in
#' @noRd
prior_weights <- function(record, data, env) {
  weights <- argument_in("weights", record, data, env)
  if (is.null(weights) && record$has_weights) {
    warn(
      "weights", "`data` does not give the fit's weights, so its rows count ",
      "equally where emmeans weights by frequency.",
      hint = "Give them as a column named `(weights)`."
    )
  }
  response <- encoding_of(record)$formula(record)[[2]]
  trials <- if (all(all.vars(response) %in% names(data))) {
    loss_of(record)$trials(evaluating("data", eval(response, data, env)))
  }
  if (is.null(trials)) weights else (weights %||% 1) * trials
}

#' The argument `offset` in some rows, or else its mean over the stream
#' @inheritParams argument_in
#' @param terms Terms.
#' @returns Double vector, or `NULL` if there is no such offset.
#' @noRd
argument_offset <- function(record, data, terms) {
  found <- argument_in("offset", record, data, environment(terms))
  if (is.null(found) && record$offsets[2] > 0) {
    return(rep(record$offsets[1] / record$offsets[2], nrow(data)))
  }
  if (is.null(found) && record$has_offset && is.null(attr(terms, "offset"))) {
    warn(
      "argument", "The fit does not know its mean offset, so it is taken as 0.",
      hint = "Give the offset as a column of `data` named `(offset)`."
    )
  }
  found
}

#' The combinations of the selected columns that are zero in every row
#' @param fit A fit with one linear predictor, or a Cox model.
#' @returns Matrix with a named row for each coefficient, and for the intercept,
#'   and a column for each dependent column.
#' @noRd
null_space <- function(fit) {
  record <- read_record(fit)
  view <- inference_view(fit, record, shown_support(record), "selected")
  support <- setdiff(support_of(view$record), at_bounds(view$record))
  inverse <- invert_block(view, support)
  hess <- stored_block(view$record, view$state, support)
  dependent <- diag(inverse) == 0 & support %in% view$targets
  basis <- matrix(0, length(view$centre), sum(dependent))
  basis[support, ] <- diag(length(support))[, dependent, drop = FALSE] -
    inverse %*% hess[, dependent, drop = FALSE]
  basis[1, ] <- basis[1, ] - crossprod(basis, view$centre)
  slopes <- view$targets != 1
  structure(
    basis[c(1, view$targets[slopes]), , drop = FALSE],
    dimnames = list(
      c("(Intercept)", all_names(record)[shown_support(record)[slopes]]), NULL
    )
  )
}

#' What tells emmeans the way from the linear predictor to the response
#' @param fit A fit.
#' @noRd
link_labels <- function(fit) {
  family <- family.adiht(fit)
  if (is.null(family[["link"]])) {
    return(list())
  }
  misc <- emmeans::.std.link.labels(family, list())
  misc$inv.lbl <- loss_of(read_record(fit))$mean_label %||% misc$inv.lbl
  if (inherits(try(stats::make.link(family$link), TRUE), "try-error")) {
    misc$tran <- c(
      family[c("linkfun", "linkinv", "mu.eta", "valideta")], name = family$link
    )
  }
  misc
}
