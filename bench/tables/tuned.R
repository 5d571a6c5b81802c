if (wanted("tuned")) {
  stopifnot(length(provide(c(data_packages, "textir"))) == 0)
  names <- c(
    "spam", "ticdata", "DNA", "ames", "Chicago", "grants", "hockey", "dataCar",
    "words", "reviews", "ratings"
  )
  names <- strsplit(option("data", paste(names, collapse = ",")), ",")[[1]]
  report("Tuning for prediction", lapply(names, function(name) {
    data <- if (name == "words") word_counts() else real_data(name)
    if (Matrix::mean(data$x != 0) < 0.2) {
      data$x <- methods::as(data$x, "CsparseMatrix")
    }
    rows <- holdout(data, 1)
    train <- as_batches(data, length(rows$train), rows$train)[[1]]
    size <- if (name %in% c("reviews", "ratings")) 200 else 1000
    batches <- as_batches(data, size, rows$train)
    own <- seconds(
      coef(fit <- stream(batches, data$family, tune = "prediction"))
    )
    peer <- seconds(path <- glmnet::cv.glmnet(
      train$x, train$y,
      offset = train$offset, family = data$family
    ))
    loss <- function(beta) held_out_loss(as.numeric(beta), data, rows$test)
    list(
      data = name, size = sum(coef(fit)[-1] != 0), seconds = own,
      "cv.glmnet's over it" = peer / own,
      "loss over cv.glmnet's" = loss(coef(fit)) / loss(coef(path, "lambda.min"))
    )
  }))
}
