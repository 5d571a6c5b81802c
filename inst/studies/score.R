# Section 2.2. One logistic batch is fitted, and its score at the truth is then
# approximated from the summaries: by ours, and by the renewable method's, which
# leaves out the gradient at the estimate. Errors are per row, over `columns`.
study_score <- function(sizes, replicates, penalty, columns, seed = 4) {
  check_study(penalty = c("hard", "lasso"))
  check_vector(
    sizes, "sizes", "three or more different whole numbers, each at least 100",
    function(n) n >= 100 & n == round(n) & length(unique(n)) >= 3
  )
  check_vector(columns, "columns", "numbers from 1 to 20", \(j) j %in% 1:20)
  set.seed(seed)
  runs <- each(rep(sizes, replicates), function(n) {
    design <- adiht_design("binomial", 20, 4, 0.5, n, columns = "uniform")
    data <- adiht_draw(design)
    fit <- adiht(data$x, data$y, "binomial",
      intercept = FALSE, penalty = penalty, control = adiht_control(hold = n)
    )
    summaries <- adiht_summaries(fit) # expanded at the estimate
    truth <- design$beta
    score <- crossprod(data$x, plogis(data$x %*% truth) - data$y)
    miss <- function(guess) sqrt(sum((score - guess)[columns]^2)) / n
    data.frame(
      n = n, distance = sqrt(sum((coef(fit) - truth)^2)),
      ours = miss(summaries$inter + summaries$hess %*% truth),
      renewable = miss(summaries$hess %*% (truth - coef(fit)))
    )
  })
  logs <- log(do.call(rbind, runs))
  means <- aggregate(. ~ n, logs, mean)
  if (sd(means$distance) < 1e-8) {
    refuse(
      "No fit selected a column, so the distance to the truth never changed.",
      hint = "Give larger `sizes`."
    )
  }
  slopes <- sapply(c("ours", "renewable"), function(method) {
    line <- lm(means[[method]] ~ means$distance)
    setNames(c(coef(line)[2], confint(line)[2, ]), c("slope", "from", "to"))
  })
  errors <- aggregate(. ~ n, logs, standard_error)
  list(means = means, errors = errors, slopes = t(slopes))
}
