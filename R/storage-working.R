# A working set: see part-members.R. Each sum is a list of the diagonal and then
# each member's column: see storage-columns.R. The solver sees the members
# alone.

working_storage <- list(
  complete = FALSE,
  kept = function(record, p) (capacity(record) + 1) * filled_share(record),
  zero = function(record) vector("list", 1 + length(members(record))),
  stored = function(record) sort(members(record)),
  view = function(draft) narrow(draft, sort(members(draft$record))),
  estimate = function(draft, safe) estimate_in_working_set(draft, safe),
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
  hold = function(record) { # at most 400 MB
    bytes <- sum(vapply(record$held, block_bytes, 0), 1)
    min(default_hold, 4e8 * held_rows(record$held) / bytes)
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

#' Revise the working set and solve on it, until no newcomer is selected
#' @param draft Draft that has admitted a batch; its state is not changed.
#' @param safe Flag: whether the last estimate is known to be a good start.
#' @noRd
estimate_in_working_set <- function(draft, safe) {
  draft <- resized(draft)
  record <- draft$record
  scan <- scan_is_due(record)
  due <- revision_is_due(record)
  if (record$updates == 1) {
    draft$record <- estimator_of(record)$start(record)
  }
  for (round in seq_len(if (scan) 20 else 1)) {
    before <- draft$record
    ranked <- if (scan) ranked_columns(draft, safe, due)
    draft <- with_members(draft, next_members(before, ranked))
    columns <- sort(members(draft$record))
    if (round > 1 && all(columns %in% members(before))) {
      break
    }
    draft$record <- with_unsearched(draft$record, record$unsearched)
    view <- narrow(draft, columns)
    solved <- estimate(view$record, view$state, safe)
    draft$record <- revise(draft$record, "absorb", solved, columns)
    if (identical(draft$record$beta != 0, before$beta != 0)) {
      break
    }
    draft <- resized(draft)
    safe <- due <- TRUE
  }
  used <- length(union(1, support_of(draft$record))) - 1
  full <- record$working$full || used >= 0.95 * (capacity(draft$record) - 1)
  draft$record <- with_working(draft$record, full = full)
  draft
}
