# Dates and times as people write them. Months are named in English, and a time
# with no zone is taken as UTC.

date_orders <- c("dmy", "mdy", "ymd")

clock_pattern <- paste0(
  "^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +)?(?<date>.*?)",
  "(?:(?:^|[ t,_:]+(?:at )?)(?<h>\\d\\d?):(?<m>\\d\\d)",
  "(?::(?<s>\\d\\d(?:[.,]\\d+)?))? ?(?:(?<half>[ap])\\.?m\\.?)? ?",
  "(?<zone>(?:z|utc|gmt)?(?:(?<sign>[-+])(?<zh>\\d\\d):?(?<zm>\\d\\d)?)?))?$"
)

date_pattern <- paste0(
  "^(?<a>\\d{1,4}+|\\pL{3,}+)(?:st|nd|rd|th)?(?<mark>[ ./,-]*)(?:of )?",
  "(?<b>\\d{1,2}+|\\pL{3,}+)(?:st|nd|rd|th)?[ ./,-]*(?<c>\\d{1,4})\\.?$"
)

#' Split text into the fields of a date, and a time of day
#' @param cells Character vector.
#' @returns Times: list of the distinct `dates`, split by `date_pattern`; and
#'   for each cell its `date` among them, whether it is `dated`, `timed` and
#'   `zoned`, and its `seconds` from midnight in UTC.
#' @noRd
split_times <- function(cells) {
  part <- captures(clock_pattern, tolower(cells))
  number <- function(name) {
    x <- as.double(chartr(",", ".", part[[name]]))
    replace(x, is.na(x), 0)
  }
  hour <- number("h")
  halved <- part$half %in% c("a", "p")
  valid <- hour <= ifelse(halved, 12, 24) & number("m") < 60 & number("s") < 61
  hour[halved] <- hour[halved] %% 12 + 12 * (part$half[halved] == "p")
  ahead <- ifelse(part$sign %in% "-", -60, 60) *
    (60 * number("zh") + number("zm"))
  seconds <- 3600 * hour + 60 * number("m") + number("s") - ahead
  dates <- unique(part$date)
  list(
    dates = captures(date_pattern, dates), date = match(part$date, dates),
    dated = nzchar(part$date), timed = !part$h %in% c("", NA),
    zoned = nzchar(part$zone), seconds = replace(seconds, !valid, NA)
  )
}

#' The seconds since 1970 of each cell; `NA` where it has no date
#' @param times Times.
#' @param order String, the order of the fields where a cell does not show it.
#' @noRd
seconds_of <- function(times, order) {
  fields <- do.call(cbind, times$dates[c("a", "b", "c")])
  named <- matrix(grepl("^\\D", fields), ncol = 3)
  digits <- ifelse(named, 0, nchar(fields))
  own <- rep(order, nrow(fields))
  # Two digits come first for a year only with hyphens, or on request.
  own[own == "ymd" & is.null(names(order)) & times$dates$mark != "-"] <- NA
  own[named[, 2] & is.null(names(order))] <- "dmy"
  own[which(digits[, 3] == 4 & named[, 2])] <- "dmy"
  own[named[, 1]] <- "mdy"
  own[which(digits[, 1] == 4)] <- "ymd"
  field <- function(letter) {
    fields[cbind(seq_along(own), regexpr(letter, own, fixed = TRUE))]
  }
  names <- tolower(c(month.name, month.abb, "Sept"))
  month <- c(1:12, 1:12, 9, 1:12, 1:9)[
    match(field("m"), c(names, 1:12, paste0(0, 1:9)))
  ]
  format <- c("%y %m %d|", "%Y %m %d|")[match(nchar(field("y")), c(2, 4))]
  days <- as.Date(
    paste0(field("y"), " ", month, " ", field("d"), "|"),
    replace(format, is.na(format), "?")
  )
  86400 * as.double(days)[times$date] + times$seconds
}

#' The orders that read the most cells, and that differ in what they read
#' @param times Times.
#' @noRd
fitting_orders <- function(times) {
  readings <- lapply(date_orders, seconds_of, times = times)
  read <- vapply(readings, function(x) sum(!is.na(x)), 0)
  date_orders[read == max(read) & !duplicated(readings)]
}

#' Dates, times or text, as the class and in the zone of another column
#' @param x Vector.
#' @param like Date or POSIXct vector.
#' @returns `NULL` if `x` cannot be read so.
#' @noRd
as_time_like <- function(x, like) {
  zone <- attr(if (inherits(like, "Date")) x else like, "tzone")[1] %||% ""
  wall <- rep(!inherits(x, "POSIXct"), length(x))
  if (is.character(x) || is.factor(x)) {
    times <- split_times(cells <- trimws(x))
    order <- fitting_orders(times)
    seconds <- seconds_of(times, order[1])
    if (length(order) > 1 || any(is.na(seconds) & !cells %in% c(NA, ""))) {
      return(NULL)
    }
    wall <- !times$zoned & !is.na(seconds)
  } else if (inherits(x, c("Date", "POSIXct"))) {
    seconds <- as.double(x) * ifelse(wall, 86400, 1)
  } else {
    return(NULL)
  }
  # A clock on the wall shows the zone's time; a Date counts days by that clock.
  move <- function(seconds, from, to) {
    clock <- unclass(as.POSIXlt(.POSIXct(seconds, from)))[1:6]
    clock$isdst <- rep(-1L, length(seconds))
    clock <- structure(
      c(clock[1:6], list(wday = NA_integer_, yday = NA_integer_), clock[7]),
      class = c("POSIXlt", "POSIXt")
    )
    if (length(seconds)) as.double(as.POSIXct(clock, to)) else seconds
  }
  if (inherits(like, "Date")) {
    seconds[!wall] <- move(seconds[!wall], zone, "UTC")
    return(.Date(seconds / 86400))
  }
  seconds[wall] <- move(seconds[wall], "UTC", zone)
  .POSIXct(seconds, attr(like, "tzone"))
}
