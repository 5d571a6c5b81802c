# A working set stores the columns of Hess for its members alone (see
# part-members.R), and the solver sees only those. Each sum is a list of the
# diagonal and then each member's column: see storage-columns.R.

working_storage <- list(
  complete = FALSE,
  kept = function(record, p) (capacity(record) + 1) * filled_share(record),
  zero = function(record) vector("list", 1 + length(members(record))),
  stored = function(record) sort(members(record)),
  subset = function(record) sort(members(record)), inferable = shown_support,
  exact = function(record) FALSE,
  view = function(draft) narrow(draft, sort(members(draft$record))),
  solve = function(draft, ...) solve_on_members(draft, ...),
  estimate = function(draft) estimate_in_working_set(draft),
  rearrange = function(draft, map) {
    if (!is.null(map$mix)) {
      abort(
        "merge",
        "With a working set, the fits' factors and classes need the same ",
        "baselines.",
        hint = "Declare the levels, or use `adiht_shards()`."
      )
    }
    sums <- moved_columns(
      .Call(C_state_columns, draft$state), map$from, length(draft$record$beta)
    )
    new_draft(revise(draft$record, "widen", map), sums)
  },
  sheared = function(draft, map) sheared_members(draft, map),
  at_most = function(draft, size) draft,
  agree = function(first, second) {
    size <- max(first$record$working$size, second$record$working$size)
    first$record <- with_working(first$record, size = size)
    own <- members(first$record)
    needed <- pinned_columns(second$record)
    shared <- intersect(own, members(second$record))
    wanted <- unique(c(pinned_columns(first$record), needed, shared, own))
    wanted <- whole_groups(first$record, wanted, capacity(first$record))
    list(with_members(first, wanted), with_members(second, c(wanted, needed)))
  },
  add = function(record, first, second) {
    slots <- c(1, 1 + match(members(record), members(second$record)))
    sums <- function(draft) .Call(C_state_columns, draft$state)
    d <- length(record$beta)
    new_draft(record, Map(function(own, added) {
      Map(\(a, b) packed(unpacked(a, d) + unpacked(b, d)), own, added[slots])
    }, sums(first), sums(second)))
  },
  hold = function(record) {
    rows <- c(record$held, record$subsample$rows)
    bytes <- bytes_in(rows) + 1
    min(tuning$hold, tuning$held_bytes * held_rows(rows) / bytes)
  },
  describe = function(record) {
    size <- counted(record$working$size, "column")
    paste0("Keeps a working set of ", size, ".")
  },
  warn = function(before, after) {
    if (after$working$full && !before$working$full) {
      warn(
        "working_set", "Batch ", plain(after$batches), ": the support has ",
        "filled the working set of ", counted(after$working$size, "column"),
        ", so columns that belong in the model may be left out.",
        hint = "Start again with a larger `working_set` in `adiht_control()`."
      )
    }
  }
)

#' A Draft with a new estimate on its members
#' @inheritParams solve_whole
#' @noRd
solve_on_members <- function(draft, how = estimate) {
  solve_on(draft, sort(members(draft$record)), how)
}

#' The same on any stored columns
#' @inheritParams narrow
#' @inheritParams solve_whole
#' @noRd
solve_on <- function(draft, columns, how = estimate) {
  solved <- solve_on_fewer_rows(narrow(draft, columns), how)
  replace(
    draft, "record", list(revise(draft$record, "absorb", solved, columns))
  )
}

#' Revise the working set and solve on it, until no entering column is selected
#' @inheritParams solve_on_members
#' @noRd
estimate_in_working_set <- function(draft) {
  draft <- resized(draft)
  record <- draft$record
  if (record$updates == 1) {
    draft$record <- estimator_of(record)$start(record)
  }
  for (round in seq_len(tuning$rounds)) {
    before <- draft$record
    wanted <- c(focus_members(draft), ranked_columns(draft))
    draft <- with_members(draft, next_members(before, wanted))
    if (round > 1 && all(members(draft$record) %in% members(before))) {
      break
    }
    draft <- solve_on_members(draft)
    # Members at the threshold may come and go for ever, so they count once.
    old <- if (round == 1) nonzeros(before$beta) else members(before)
    if (all(nonzeros(draft$record$beta) %in% old) && is.null(before$focus)) {
      break
    }
    draft <- resized(draft)
  }
  used <- length(union(1, support_of(draft$record))) - 1
  full <- record$working$full ||
    used >= tuning$full_share * (capacity(draft$record) - 1)
  draft$record <- with_working(draft$record, full = full)
  draft
}

#' A Draft with a copy of its sums, after a Shear
#'
#' A member's new column needs that of its partner, which enters for the while.
#' @param draft Draft, whose state is not changed.
#' @param map Map of the Shear.
#' @noRd
sheared_members <- function(draft, map) {
  shear <- map$shear
  before <- draft$record
  own <- members(before)
  draft <- with_members(draft, c(own, as.integer(shear$by[shear$to %in% own])))
  slot <- function(columns) 1 + match(columns, members(draft$record))
  d <- length(before$beta)
  anchor <- rep_len(shear$anchor, d)
  sums <- lapply(.Call(C_state_columns, draft$state), function(sum) {
    first <- numeric(d)
    for (j in intersect(anchor, own)) {
      first[anchor == j] <- unpacked(sum[[slot(j)]], d)[anchor == j]
    }
    diagonal <- c(sheared_squares(first, unpacked(sum[[1]], d), shear))
    for (k in which(shear$to %in% own)) {
      sum[[slot(shear$to[k])]] <- unpacked(sum[[slot(shear$to[k])]], d) +
        shear$step[k] * unpacked(sum[[slot(shear$by[k])]], d)
    }
    c(list(packed(diagonal)), lapply(sum[-1], function(column) {
      packed(sheared_sums(unpacked(column, d), shear))
    }))
  })
  draft <- new_draft(revise(draft$record, "widen", map), sums)
  draft$record <- with_origin(draft$record, draft$state, before$past$origin)
  with_members(draft, own)
}
