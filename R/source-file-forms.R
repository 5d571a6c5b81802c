# The Forms of a file's columns, settled by their first values. Where those
# leave a doubt, or have no unit, what the fit has read before decides.

#' Settle the Form of each column that has its first values
#' @param columns Named list, as parsed.
#' @inheritParams read_rows
#' @noRd
settle_forms <- function(text, columns, job, known) {
  new <- columns[!names(columns) %in% names(known$forms)]
  kinds <- as.character(job$kinds)[match(names(new), names(job$kinds))]
  kinds[names(new) %in% names(known$shown$units)] <- "number"
  forms <- Filter(length, Map(first_form, new, list(job$dialect), kinds))
  if (length(forms)) {
    known$forms <- c(known$forms, with_known_units(text, forms, known$shown))
  }
  written <- Filter(is.character, columns)
  forms <- known$forms[names(written)]
  open <- vapply(forms, function(form) {
    isTRUE(form$kind %in% c("IDate", "POSIXct")) && is.null(form$order)
  }, NA)
  known$forms[names(written)[open]] <- Map(function(form, x, name) {
    form$order <- date_order(text, x, name, job$dialect$dates, known$shown)
    form
  }, forms[open], written[open], names(written)[open])
}

#' New Forms, with the units that their columns had before
#' @param text Text.
#' @param forms Named list of Forms.
#' @param shown Environment of a Reading, which gains their units.
#' @noRd
with_known_units <- function(text, forms, shown) {
  units <- unlist(lapply(forms, function(form) {
    if (form$kind == "number") form$unit
  }))
  before <- as.character(shown$units)[match(names(units), names(shown$units))]
  clashes <- names(units) %in% clashing_units(shown$units, units)
  for (k in which(clashes | before == "" & units != "")) {
    (if (clashes[k]) abort else warn)(
      "file", ticked(text$path), " has the unit ", unit_name(units[[k]]),
      " in column ", ticked(names(units)[k]), ", where the fit has had ",
      unit_name(before[k]), ".",
      hint = "Numbers are read as they stand, and are never converted."
    )
  }
  bare <- which(units == "" & before != "")
  units[bare] <- before[bare]
  forms[names(units)[bare]] <- lapply(before[bare], function(unit) {
    list(kind = "number", unit = unit)
  })
  shown$units[names(units)] <- units
  forms
}

#' The order of the fields in a column of dates; `NULL` while none depends on it
#' @param text Text.
#' @param x Character vector, as parsed.
#' @param name String.
#' @param given String or `NULL`, the argument `dates`.
#' @param shown Environment of a Reading, which gains the order.
#' @noRd
date_order <- function(text, x, name, given, shown) {
  if (!is.null(given)) {
    return(c(given = given))
  }
  cells <- clean_cells(unique(x))
  cells <- cells[grepl("\\d", cells) & !grepl("^\\d{4}", cells)]
  if (length(cells) == 0) {
    return(NULL)
  }
  times <- split_times(cells)
  read <- function(order) sum(!is.na(seconds_of(times, order)))
  counts <- vapply(date_orders, read, 0)
  before <- if (name %in% names(shown$orders)) shown$orders[[name]]
  before <- before %||% c(given = shown$dates)
  if (!is.null(before) && read(before) >= max(counts, 1)) {
    return(before)
  }
  orders <- fitting_orders(times)
  if (length(orders) > 1) {
    abort_file(
      text, "has dates such as ", ticked(cells[1]), " in column ", ticked(name),
      ", which can be read in more than one way.",
      hint = paste0(
        "Give ", paste0('`dates = "', orders, '"`', collapse = " or "),
        ", or write them in ISO form. For categories, see `factors`."
      ),
      also = "ambiguous"
    )
  }
  if (sum(counts == max(counts)) == 1) shown$orders[name] <- orders
}
