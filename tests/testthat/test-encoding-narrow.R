set.seed(1)
x <- matrix(rnorm(400 * 30), 400, dimnames = list(NULL, paste0("x", 1:30)))
data <- data.frame(x, f = gl(4, 1, 400), idle = sample(letters[1:3], 400, TRUE))
data$y <- 2 * data$x3 - 2 * data$x20 + 3 * (data$f == 2) + rnorm(400)

test_that("a data frame needs only the columns that are used", {
  fit <- adiht(y ~ . + log(abs(x5)) + x1:idle, data)
  expect_named(which(coef(fit) != 0), c("(Intercept)", "x3", "x20", "f2"))
  peer <- lm(y ~ x3 + x20 + I(f == 2), data)
  wanted <- predict(peer, data, se.fit = TRUE)[1:2]
  used <- data[c("f", "x20", "x3")]
  expect_equal(predict(fit, used, se.fit = TRUE), wanted, ignore_attr = TRUE)
  spoilt <- transform(data, x1 = NA, x5 = "text", x6 = Inf, idle = "new")
  expect_equal(expect_silent(predict(fit, spoilt)), wanted$fit)
  used$x3[2] <- NA
  expect_identical(unname(which(is.na(predict(fit, used)))), 2L)
  expect_refused(fit, predict(fit, used[-2]), "column", "`x20`")
  expect_refused(fit, predict(fit, used, size = 6), "column", "no column")
  expect_equal(
    predict(fit, data, size = 6),
    drop(as.matrix(model.matrix(fit, data)) %*% coef(fit, size = 6))
  )
})

test_that("so does a matrix, dense or sparse, if it has names", {
  fit <- adiht(x, data$y)
  wanted <- drop(cbind(1, x) %*% coef(fit))
  errors <- predict(lm(y ~ x3 + x20, data), se.fit = TRUE)$se.fit
  used <- x[, c("x20", "x3")]
  expect_equal(predict(fit, used, se.fit = TRUE)$se.fit, errors)
  expect_equal(predict(fit, Matrix::Matrix(used, sparse = TRUE)), wanted)
  expect_equal(unname(predict(fit, data)), wanted)
  expect_equal(predict(fit, used[1, ]), wanted[1])
  expect_equal(predict(fit, unname(replace(x, 1, NA))), wanted)
  expect_refused(fit, predict(fit, unname(used)), "shape", "started with 30")
  expect_refused(fit, predict(fit, x[, -3]), "column", "`x3`")
  bare <- adiht(unname(x), data$y)
  expect_equal(predict(bare, x), wanted)
  expect_equal(predict(bare, cbind(V20 = x[, 20], V3 = x[, 3])), wanted)
  expect_refused(bare, predict(bare, used), "shape", "started with 30")
})

test_that("a name that the fit had twice goes only by position", {
  colnames(x)[4] <- "x3"
  fit <- adiht(x, data$y)
  expect_equal(predict(fit, x), drop(cbind(1, x) %*% coef(fit)))
  expect_refused(fit, predict(fit, x[, 30:1]), "column", "more than one")
  expect_refused(fit, predict(fit, x[, -3]), "column", "more than one")
})

test_that("a file is read in only those columns", {
  file <- withr::local_tempfile(fileext = ".csv")
  spoilt <- transform(data, x1 = NA, x2 = replace(x2, 300, "oops"), x4 = NULL)
  write.csv(spoilt, file, row.names = FALSE)
  fits <- list(adiht(y ~ ., data), adiht(x, data$y), adiht(y ~ x9, data))
  for (fit in fits) {
    expect_equal(
      predict(fit, file, batch_size = 150, se.fit = TRUE),
      lapply(predict(fit, data, se.fit = TRUE), unname)
    )
  }
})
