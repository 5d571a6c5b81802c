formula_encoding <- list(
  input = function(record, args, caller) {
    where <- record$batches + 1
    given <- !eval(quote(c(missing(x), missing(y), missing(data))), args)
    if (given[2] || given[1] == given[3]) {
      abort_data(
        where, "argument", "needs one data frame, and no `y`: the fit was ",
        "started from a formula."
      )
    }
    extras <- list(
      weights = substitute(weights, args), offset = substitute(offset, args)
    )
    data <- if (given[1]) args$x else args$data
    formula_input(data, record, extras, caller, where)
  },
  batch = function(record, batch, job) {
    formula_input(batch, record, job$extras, job$caller, record$batches + 1)
  },
  newdata = function(record, data, args, caller) {
    extras <- list(offset = substitute(offset, args))
    formula_newdata(data, record, extras, caller)
  },
  formula = function(record) record$design$formula,
  needs = function(record) {
    design <- record$design
    extras <- unlist(lapply(design$extras, all.vars))
    kinds <- character()
    kinds[design$plain] <- "number"
    kinds[intersect(names(design$levels), design$variables)] <- "text"
    list(columns = c(design$variables, design$plain, extras), kinds = kinds)
  },
  constants = function(record) {
    as.list(environment(record$design$terms), sorted = TRUE)
  },
  aspects = function(record) {
    design <- record$design
    list(
      "formula, or its frozen bases" = list(
        labels(design$terms), attr(design$terms, "predvars"), design$types,
        design$contrasts
      ),
      columns = sort(design$plain)
    )
  },
  pool = function(records) {
    each <- lapply(records, function(record) record$design$levels)
    levels <- Reduce(function(all, own) Map(union, all, own), each, each[[1]])
    differ <- Reduce(`|`, lapply(each, function(own) {
      !as.logical(Map(identical, levels, own))
    }))
    with_levels(records[[1]]$design, levels[differ], "...")
  },
  map = function(record, design) {
    old <- record$design
    map <- level_map(old, design)
    baselines <- function(design) lapply(design$levels, `[`, 1)
    if (!identical(baselines(old), baselines(design))) {
      map$mix <- column_map(record, design)
      map$centred <- c(FALSE, old$terms_of %in% old$plain)
    }
    map
  }
)
