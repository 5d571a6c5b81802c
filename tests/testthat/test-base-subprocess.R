skip_on_os("windows")

test_that("values, errors and a crash come back from the other process", {
  make <- function(ending, folder) {
    k <- 0
    function() if ((k <<- k + 1) < 3) c(k, Sys.getpid()) else eval(ending)
  }
  environment(make) <- baseenv()
  third <- function(ending) {
    values <- subprocess_generator(make, list(ending), \() stop("It was lost."))
    on.exit(values$close())
    expect_false(values$get()[2] == Sys.getpid())
    expect_equal(values$get()[1], 2)
    values$get()
  }
  expect_null(third(NULL))
  expect_error(third(quote(stop("Its own."))), "Its own")
  expect_error(third(quote(tools::pskill(Sys.getpid(), 9))), "lost")
})
