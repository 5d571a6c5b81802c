test_that("lazy names are made only for a subset, until all are needed", {
  made <- 0
  names <- lazy_names(5000, function(j) {
    made <<- made + length(j)
    paste0("n", j)
  })
  all <- paste0("n", 1:5000)
  expect_identical(length(names), 5000L)
  some <- names[c(5000, 2)]
  expect_identical(made, 2)
  expect_identical(some, c("n5000", "n2"))
  expect_identical(names[c(1, NA, 5001)], c("n1", NA, NA))
  expect_identical(unserialize(serialize(names, NULL)), all)
  expect_identical(replace(names, 3, "x"), replace(all, 3, "x"))
  expect_identical(match("n77", names), 77L)
  expect_identical(names, all)
  expect_identical(made, 5002)
})

test_that("non-zeros and differences are those of which()", {
  x <- replace(numeric(100), c(1, 9, 50, 100), c(1, -0, 1e-320, 2))
  y <- replace(x, c(1, 17), c(0, 3))
  expect_identical(nonzeros(x), which(x != 0))
  expect_identical(differing(x, y), which(x != y))
})

test_that("rows of sparse blocks are gathered as by Matrix", {
  set.seed(1)
  for (p in c(1, 17, 500)) {
    x <- lapply(c(0.01, 0, 0.5), \(share) Matrix::rsparsematrix(20, p, share))
    flags <- replicate(3, runif(20) < 0.5, FALSE)
    blocks <- lapply(x, \(x) list(x = x, y = numeric(20)))
    expect_identical(
      join_blocks(blocks, lapply(flags, which))$x,
      do.call(rbind, x)[unlist(flags), , drop = FALSE]
    )
  }
})

test_that("rows are taken by position, or all but those", {
  block <- \(y) list(x = cbind(y + 0), y = y + 0, weights = rep(1, length(y)))
  blocks <- list(block(1:4), block(5:24), block(25:26))
  some <- take_rows(blocks, c(2L, 7L, 25L, 26L))
  expect_equal(some$rows, c(25, 26, 2, 7))
  expect_equal(stacked(some$blocks, "x"), some$rows)
  rest <- take_rows(blocks, c(2L, 7L, 25L, 26L), others = TRUE, slack = 0.1)
  expect_equal(rest$rows, c(5:24, 1, 3, 4))
  expect_equal(stacked(rest$blocks, "x"), rest$rows)
  expect_equal(stacked(rest$blocks, "weights"), (rest$rows != 7) + 0)
  expect_identical(take_rows(blocks, integer(), others = TRUE)$blocks, blocks)
  expect_length(take_rows(blocks, 1:26, others = TRUE)$blocks, 0)
})
