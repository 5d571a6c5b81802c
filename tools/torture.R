# Calls every C routine while R collects garbage at each allocation, and
# compares the results with those of a normal run.
source("tools/setup.R")
install_checkout()
library(adiht)

set.seed(1)
x <- matrix(rnorm(240), 40)
y <- rbinom(40, 1, plogis(3 * x[, 1]))
sparse <- Matrix::Matrix(x * (x > 0), sparse = TRUE)
schedule <- adiht_schedule(0.01, 0.5, 1, 0.1, 1)

online <- function(name) {
  method <- adiht:::study_methods[[name]]
  design <- adiht_design("binomial", p = 6, s = 1)
  method$make(design, method$grid[1, , drop = FALSE])(x, y + 0)
}

workout <- function() {
  control <- adiht_control(hold = 0)
  fit <- adiht(x[1:10, ], y[1:10], "binomial", control = control)
  partial_fit(fit, sparse, y)
  fit <- unserialize(serialize(fit, NULL))
  tuned <- adiht(x[1:10, ], y[1:10], tune = "prediction")
  literal <- adiht(x, y, control = adiht_control(schedule, trace = TRUE))
  wide <- adiht(x, y, control = adiht_control(hold = 0, working_set = 3))
  suppressWarnings(partial_fit(wide, x, 9 * x[, 6] + 9 * x[, 5]))
  grouped <- adiht(x, y, cluster = rep(letters[1:20], 2), control = control)
  partial_fit(grouped, sparse, y + 1, cluster = 1:40)
  rows <- adiht(x[, 1], x[, 2], quasi(), keep = 1)
  whole <- adiht(x[, 1], x[, 2], keep = 1, family = custom_loss(
    function(beta, x, y) sum((x %*% beta - y)^2) / 2,
    function(beta, x, y) crossprod(x, x %*% beta - y),
    function(beta, x, y) crossprod(x), "batch"
  ))
  path <- tempfile()
  write.csv(data.frame(y, x), path)
  adiht_save(adiht_stream(y ~ X1, path), path)
  long <- tempfile()
  writeLines(c("y,g", paste0(0:1, ",", rep_len(letters[1:3], 4e4))), long)
  packed <- tempfile(fileext = ".gz")
  notes <- data.frame(y = sin(1:1200), g = c("a", "b\nc", " a label to trim"))
  write.csv(notes, gzfile(packed))
  pairs <- tempfile()
  writeLines(paste0(y, " 1:", x[, 1], " 3:", x[, 3]), pairs)
  few <- data.frame(y = sin(1:200), g = factor(1:100), h = "a")
  grown <- adiht(y ~ ., few, control = adiht_control(max_memory = 1e5))
  suppressMessages(partial_fit(grown, transform(few, h = paste(1:50))))
  thin <- Matrix::sparseMatrix(1:40, c(1:20, 1:20), x = 1, dims = c(40, 4e4))
  narrow <- adiht_control(hold = 0, working_set = 3)
  vast <- adiht(thin, y, control = narrow)
  partial_fit(vast, thin, y + 50 * thin[, 20])
  some <- adiht_control(hold = 160)
  checked <- adiht(x[rep(1:40, 5), ], rep(y, 5), "binomial", control = some)
  suppressWarnings(partial_fit(checked, x, 1 - y))
  # Rows are predicted, and wait until some must go to the subsample.
  waiting <- adiht(x[rep(1:40, 5), ], rep(y, 5), "poisson", control = some)
  for (own in split(1:40, gl(4, 10))) {
    suppressWarnings(partial_fit(waiting, sparse[own, ], y[own], 1:10))
  }
  times <- cbind(exp(x[, 1] + x[, 2]), y)
  list(
    coef(adiht(sparse, gl(3, 1, 40), "multinomial", control = control)),
    predict(adiht(x, times, "cox", keep = 1), x, "survival", times = 1),
    coef(adiht(x, x[, 1] + y, groups = rep(1:3, 2))),
    coef(adiht(x, y, "binomial", keep = 1:6, lower = 0)),
    toupper(adiht:::lazy_names(5000, as.character)[2:3]),
    coef(adiht_stream(y ~ ., pairs)), adiht:::checksum(as.raw(1:20)),
    coef(grown), coef(vast), is.character(adiht:::faster_kernel("portable")),
    coef(adiht_stream(y ~ g, long, "binomial", batch_size = 4e4)),
    coef(checked), coef(adiht_stream(y ~ g, packed, batch_size = 1100)),
    coef(waiting), adiht_history(waiting),
    coef(adiht_stream(y ~ g, read.csv(long), batch_size = 2e4)),
    coef(wide), coef(rows), coef(whole), confint(fit, 2),
    coef(adiht_merge(adiht_load(path), adiht_load(path))),
    coef(adiht_merge(fit, unserialize(serialize(fit, NULL)))),
    coef(fit, size = 3), predict(fit, x), adiht_summaries(fit), coef(tuned),
    coef(adiht(x, y, control = adiht_control(adiht_schedule()))),
    adiht_trace(literal), adiht_kernels(), vcov(grouped),
    vapply(c("sgd", "radar"), online, numeric(6))
  )
}
expected <- workout()

# Torturing the R code between the calls would take an hour, and test only R.
# Of each routine's calls, the first four are tortured, and then ever fewer.
called <- character()
tortured <- function(routine, ...) {
  arguments <- list(routine, ...)
  called <<- c(called, routine$name)
  count <- sum(called == routine$name)
  gctorture(count <= 4 || log2(count) %% 1 == 0)
  on.exit(gctorture(FALSE))
  do.call(base::.Call, arguments, quote = TRUE)
}
namespace <- asNamespace("adiht")
for (name in ls(namespace)) {
  fun <- namespace[[name]]
  if (is.function(fun) && ".Call" %in% all.names(body(fun))) {
    swap <- list(.Call = tortured)
    body(fun) <- do.call(substitute, list(body(fun), swap))
    unlockBinding(name, namespace)
    assign(name, fun, namespace)
  }
}

differing <- !mapply(identical, workout(), expected)
if (any(differing)) {
  stop("These results differ: ", toString(which(differing)))
}
routines <- names(getDLLRegisteredRoutines("adiht")$.Call)
if (!all(routines %in% called)) {
  stop("Not exercised: ", toString(setdiff(routines, called)))
}
cat(length(routines), "routines ran under gctorture.\n")
