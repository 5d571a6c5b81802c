test_that("every unambiguous spelling gives the same time", {
  withr::local_locale(c(LC_TIME = "C"))
  times <- as.POSIXct("2023-12-25 00:30:00", "UTC") + 45000 * (0:40)
  read <- function(cells) {
    split <- split_times(cells)
    expect_length(order <- fitting_orders(split), 1)
    seconds_of(split, order)
  }
  dates <- c(
    "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y",
    "%B %d, %Y", "%d-%b-%y", "%d%b%Y", "%A, %d %B %Y", "%a %b %d %Y"
  )
  for (date in dates) {
    expect_equal(read(format(times, date)), 86400 * as.double(as.Date(times)))
    for (clock in c(" %H:%M", " %H:%M:%S", " %I:%M %p", " %H:%M:%OS3 UTC")) {
      expect_equal(read(format(times, paste0(date, clock))), as.double(times))
    }
  }
  zoned <- format(times, "%Y-%m-%dT%H:%M:%S%z", tz = "Asia/Kolkata")
  expect_equal(read(zoned), as.double(times))
  expect_equal(
    read(c("1st March 1970", "30/02/2020", "soon")), c(59 * 86400, NA, NA)
  )
  expect_length(fitting_orders(split_times("01/02/2020")), 2)
})
