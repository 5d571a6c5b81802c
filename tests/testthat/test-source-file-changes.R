set.seed(1)
lines <- as_lines(simple_table(30000))

# Streams a file, and does something to it once there are `rows` rows.
meddled <- function(change, rows = 1, open = file, ...) {
  path <- write_lines(lines, open = open)
  Sys.setFileTime(path, Sys.time() - 60)
  adiht_stream(y ~ ., path, batch_size = 2000, ..., callback = function(fit) {
    if (nobs(fit) >= rows) {
      rows <<- Inf
      change(path)
    }
  })
}

test_that("a file that is cut, rewritten or removed under a fit is refused", {
  skip_on_os("windows") # where an open file is locked
  changes <- list(
    function(path) writeLines(lines[1:20000], path),
    function(path) writeLines(chartr("12", "21", lines), path),
    function(path) writeLines(c(lines[1], rev(lines[-1]), lines[2]), path),
    file.remove
  )
  for (change in changes) {
    expect_error(meddled(change), "has changed", class = "adiht_error_file")
  }
  expect_error(meddled(changes[[1]], open = gzfile), "has changed")
})

test_that("a file that changes between passes or before its turn is refused", {
  rewrite <- function(path) writeLines(lines[1:20000], path)
  binary <- write_lines(lines)
  expect_error(adiht_stream(
    y > 1 ~ ., binary, binomial(),
    passes = 2, control = adiht_control(hold = 0),
    callback = function(fit) if (nobs(fit) == 30000) rewrite(binary)
  ), "has changed")
  paths <- c(write_lines(lines[1:100]), write_lines(lines))
  expect_error(
    adiht_stream(y ~ ., paths, callback = \(fit) rewrite(paths[2])),
    paste0(basename(paths[2]), "` has changed")
  )
})

test_that("a file that grows is read on, and new permissions do no harm", {
  skip_on_os("windows")
  grow <- function(path) write(lines[2:11], path, append = TRUE)
  expect_warning(fit <- meddled(grow), "grown", class = "adiht_warning_file")
  expect_equal(nobs(fit), 30010)
  expect_silent(meddled(function(path) Sys.chmod(path, "400")))
})
