# A compact design is a narrow one without all that grows with the fit: its
# formula, the constants of other terms, and the levels that have no effect.
#
# others  named list: for each factor that no longer lists all its levels, the
#         code of one with no effect, which stands for all that are not listed

#' The compact design of a formula
#' @param design Design, narrow.
#' @noRd
compact_design <- function(design) {
  design <- without_idle_levels(design)
  env <- environment(design$terms)
  design$code[[1]] <- as.name(names(design$code)[1])
  design$prototype[[1]] <- logical()
  design$prototype[names(design$levels)] <- list(character())
  design$contrasts[] <- list(NA) # only their names are still read
  for (field in c("extras", "written")) {
    design[[field]] <- design[[field]][names(design[[field]]) == "offset"]
  }
  design$code <- lapply(design$code, with_packages, env)
  code <- c(design$code[-1], design$extras)
  design$variables <- intersect(design$variables, vars_in(code))
  design$classes <- compact_classes(design$classes, code)
  design$formula <- stats::as.formula(
    call("~", design$code[[1]], sum_code(unname(design$code[-1]))), globalenv()
  )
  called <- Filter(is.name, lapply(unlist(lapply(code, calls_in)), `[[`, 1))
  named <- c(setdiff(vars_in(code), names(design$classes)), vars_in(called))
  design$terms <- stats::as.formula(call("~", 1), lean_environment(named, env))
  design[intersect(compact_fields, names(design))]
}

# Any change to these, or to what they mean, is a new `compact_format`.
compact_fields <- c(
  "formula", "plain", "terms", "code", "offsets", "variables", "classes",
  "prototype", "types", "levels", "contrasts", "matrices", "others", "products",
  "places", "widths", "first", "width", "picked", "extras", "written", "local",
  "from_file", "impute"
)

#' An expression that names the package of each function, and so needs no copy
#' @param code Any object.
#' @param env Environment that has the functions.
#' @noRd
with_packages <- function(code, env) {
  if (!is.call(code)) {
    return(code)
  }
  for (k in which(vapply(as.list(code), is.call, NA))) {
    code[[k]] <- with_packages(code[[k]], env)
  }
  name <- if (is.name(code[[1]])) as.character(code[[1]]) else "("
  fun <- get0(name, env, mode = "function", inherits = FALSE)
  home <- if (typeof(fun) == "closure") environment(fun)
  if (isNamespace(home) && name %in% getNamespaceExports(home)) {
    code[[1]] <- call("::", as.name(environmentName(home)), code[[1]])
  }
  code
}

#' The `classes` of the columns that some expressions read
#'
#' A factor keeps its levels only if an expression might go by their order.
#' @param classes Data frame with no rows.
#' @param code List of expressions.
#' @noRd
compact_classes <- function(classes, code) {
  by_label <- c(
    "factor", "as.factor", "as.character", "addNA", "interaction", "paste",
    "paste0", "substr", "substring", "tolower", "toupper", "startsWith",
    "endsWith", "grepl", "is.na", "==", "!=", "%in%"
  )
  calls <- unlist(lapply(code, calls_in))
  calls <- Filter(\(call) !called_name(call) %in% by_label, calls)
  # A function that gives a factor passes its order on.
  ranked <- unlist(lapply(calls, function(call) {
    passing <- function(x) {
      is.name(x) || called_name(x) %in% by_label[c(1:2, 4:5)]
    }
    vars_in(Filter(passing, as.list(call)[-1]))
  }))
  classes <- classes[intersect(names(classes), vars_in(code))]
  classes[] <- lapply(names(classes), function(name) {
    x <- `attr<-`(classes[[name]], "contrasts", NULL)
    if (is.factor(x) && !name %in% ranked) character() else x
  })
  classes
}

#' A narrow design without the levels and contrasts that no picked column uses
#' @param design Design, narrow.
#' @noRd
without_idle_levels <- function(design) {
  found <- picked_cells(design)
  plain <- setdiff(seq_along(design$picked), unlist(lapply(found, `[[`, "at")))
  for (name in names(design$levels)) {
    places <- lapply(design$products, \(own) which(own$variables == name))
    holds <- which(lengths(places) > 0)
    full <- vapply(holds, \(k) design$products[[k]]$full[places[[k]]], NA)
    cells <- lapply(holds, \(k) found[[k]]$cells[, places[[k]]])
    cut <- cut_factor(design, name, cells, full)
    design <- cut$design
    for (i in seq_along(holds)) {
      found[[holds[i]]]$cells[, places[[holds[i]]]] <- cut$cells[[i]]
    }
  }
  design <- lay_out(design)
  design$picked[plain] <- design$first[seq_along(plain)]
  for (k in seq_along(found)) {
    strides <- utils::head(cumprod(c(1, design$widths[[k]])), -1)
    design$picked[found[[k]]$at] <- design$first[length(plain) + k] +
      c((found[[k]]$cells - 1) %*% strides)
  }
  design
}

#' The same for one factor
#' @param design Design.
#' @param name String.
#' @param cells List: for each Product that has the factor, which of its columns
#'   each picked column multiplies.
#' @param full Logical vector: whether those Products have a column for every
#'   level.
#' @returns List of the `design`, which is not laid out, and the new `cells`.
#' @noRd
cut_factor <- function(design, name, cells, full) {
  levels <- design$levels[[name]]
  contrasts <- design$matrices[[name]]
  dummies <- full | is.null(contrasts)
  own <- Map(`+`, cells[dummies], !full[dummies])
  active <- unlist(own)
  if (!is.null(contrasts)) {
    columns <- sort(unique(c(1, unlist(cells[!dummies]))))
    cells[!dummies] <- lapply(cells[!dummies], match, columns)
    contrasts <- unname(contrasts[, columns, drop = FALSE])
    used <- contrasts[, unique(unlist(cells[!dummies])), drop = FALSE]
    active <- c(active, which(rowSums(used != 0) > 0))
  }
  idle <- setdiff(seq_along(levels), active)
  stay <- seq_along(levels)
  if (length(idle) > tuning$idle_levels) {
    stay <- sort(unique(c(1, active, idle[1], which(is.na(levels)))))
    design$others[[name]] <- match(idle[1], stay)
  }
  cells[dummies] <- Map(\(x, full) match(x, stay) - !full, own, full[dummies])
  design$levels[[name]] <- levels[stay]
  design$matrices[[name]] <- contrasts[stay, , drop = FALSE]
  list(design = design, cells = cells)
}
