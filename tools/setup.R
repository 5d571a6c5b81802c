# Shared by the scripts in tools/ and bench/, which run from the top folder.

#' The packages among `packages` that are not installed
#' @param packages Character vector.
absent <- function(packages) {
  packages[!vapply(packages, function(x) nzchar(system.file(package = x)), NA)]
}

#' Install Debian packages, if this is root on a machine with Debian's R
#' @param names Character vector; those that Debian lacks are passed over.
install_from_debian <- function(names) {
  usable <- nzchar(Sys.which("apt-get")) && R.home() == "/usr/lib/R" &&
    Sys.info()[["effective_user"]] == "root"
  if (!usable || length(names) == 0) {
    return(invisible())
  }
  system2("apt-get", c("update", "-qq"))
  names <- intersect(names, system2("apt-cache", "pkgnames", stdout = TRUE))
  system2(
    "apt-get", c("install", "-qqy", "--no-install-recommends", names),
    env = "DEBIAN_FRONTEND=noninteractive", stdout = FALSE
  )
}

#' Make sure that there is a library to install into
writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
  .libPaths()[1]
}

#' Make sure that a CRAN mirror is chosen
choose_mirror <- function() {
  if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) {
    utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  }
}

#' Install the R packages that are missing: Debian's builds, or else CRAN's
#' @param packages Character vector.
#' @returns The packages that could not be installed, invisibly.
provide <- function(packages) {
  install_from_debian(sprintf("r-cran-%s", tolower(absent(packages))))
  if (length(absent(packages))) {
    choose_mirror()
    utils::install.packages(absent(packages), writable_library(), Ncpus = 2)
  }
  invisible(absent(packages))
}

#' Build packages from CRAN, unoptimised
#' @param packages Character vector.
#' @param library String, a folder.
#' @param ... Passed to `install.packages()`.
build_quickly <- function(packages, library, ...) {
  choose_mirror()
  # A build that was interrupted leaves its lock.
  unlink(file.path(library, "00LOCK*"), recursive = TRUE)
  languages <- c("C", "CXX", "CXX11", "CXX14", "CXX17", "CXX20")
  writeLines(paste0(languages, "FLAGS = -O0"), makevars <- tempfile())
  Sys.setenv(R_MAKEVARS_USER = makevars)
  on.exit(Sys.unsetenv("R_MAKEVARS_USER"))
  utils::install.packages(
    packages, library, ...,
    quiet = TRUE,
    INSTALL_opts = c("--no-byte-compile", "--no-docs", "--no-test-load")
  )
}

#' The names of R packages on conda-forge, but for those that come with R
#'
#' It lacks tidypredict, which the tests build in seconds, as a slow package.
#' @param packages Character vector.
conda_names <- function(packages) {
  base <- rownames(utils::installed.packages(priority = "base"))
  paste0("r-", tolower(setdiff(packages, c(base, "tidypredict"))))
}

#' Build again, from CRAN, the packages that an earlier R left unusable
#'
#' A new R drops some entry points of its C API. Packages that call them do not
#' load until they are compiled again. Those that adiht has code for, and that
#' are older than CRAN's, are replaced too.
refresh_packages <- function() {
  choose_mirror()
  site <- Sys.getenv("R_LIBS_SITE")
  symbols <- function(files, kind) {
    sub(".* ", "", system2("nm", c("-D", kind, files), stdout = TRUE))
  }
  api <- \(home) symbols(file.path(home, "lib", "libR.so"), "--defined-only")
  dropped <- setdiff(api(dirname(site)), api(R.home()))
  unloadable <- function(package) {
    objects <- Sys.glob(file.path(site, package, "libs", "*.so"))
    any(symbols(objects, "--undefined-only") %in% dropped)
  }
  compiled <- basename(dirname(Sys.glob(file.path(site, "*", "libs"))))
  old <- intersect(
    rownames(utils::old.packages(site)),
    c("data.table", "emmeans", "marginaleffects", "nanoparquet", "parsnip")
  )
  stale <- union(Filter(unloadable, setdiff(compiled, dir(.Library))), old)
  library <- Sys.getenv("R_LIBS_USER")
  build_quickly(setdiff(stale, dir(library)), library, Ncpus = 2)
  if (!all(stale %in% dir(library))) {
    stop("These did not install: ", toString(setdiff(stale, dir(library))))
  }
}

# Suggested packages that Debian lacks, and that take minutes to build. Some
# need newer versions of others, so they all go in a library of their own.
slow_packages <- c(
  "marginaleffects", "nanoparquet", "parsnip", "sparsevctrs", "tidypredict",
  "workflows"
)
slow_library <- file.path(getwd(), ".lib", paste0("for-", getRversion()))

#' The packages that are not installed, there or anywhere else
#' @param packages Character vector.
absent_slow <- function(packages = slow_packages) {
  packages <- absent(packages)
  packages[!dir.exists(file.path(slow_library, packages, "Meta"))]
}

#' Install Debian's builds of what the slow packages need
prepare_slow <- function() {
  if (length(absent_slow())) {
    choose_mirror()
    needs <- tools::package_dependencies(absent_slow(), recursive = TRUE)
    needs <- absent_slow(unique(as.character(unlist(needs))))
    install_from_debian(sprintf("r-cran-%s", tolower(needs)))
  }
}

#' Build the slow packages, unoptimised, and put their library first
provide_slow <- function() {
  dir.create(slow_library, showWarnings = FALSE, recursive = TRUE)
  .libPaths(c(slow_library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  if (length(absent_slow())) {
    build_quickly(absent_slow(), slow_library)
  }
  if (length(absent_slow())) {
    stop("These did not install: ", toString(absent_slow()))
  }
}

#' The packages that DESCRIPTION lists
#' @param fields Character vector.
declared <- function(fields) {
  entries <- unlist(strsplit(read.dcf("DESCRIPTION", fields), ","))
  trimws(sub("\\(.*", "", entries[!is.na(entries)]))
}

#' The suggested packages that are quick to install
#'
#' Debian lacks arrow, which takes an hour to build. Its tests run on current R.
quick_suggests <- function() {
  setdiff(declared("Suggests"), c(slow_packages, "arrow"))
}

#' Install this checkout
#' @param library String, a folder.
build_checkout <- function(library) {
  provide(declared("Imports"))
  dir.create(library, showWarnings = FALSE)
  log <- tempfile()
  status <- system2(
    file.path(R.home("bin"), "R"),
    c("CMD INSTALL --preclean --clean -l", shQuote(library), "."),
    stdout = log, stderr = log
  )
  if (status != 0) {
    stop("adiht did not install:\n", paste(readLines(log), collapse = "\n"))
  }
}

#' Use this checkout, in this process and in those that it starts
#' @param library String, a folder to install it in. By default, a new one, or
#'   the one in `ADIHT_BUILT`, where it is installed already.
install_checkout <- function(library = Sys.getenv("ADIHT_BUILT", tempfile())) {
  if (library != Sys.getenv("ADIHT_BUILT")) {
    build_checkout(library)
  }
  .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
}

#' Install a commit, or this checkout
#' @param commit String or `NULL`.
#' @returns The library.
install_version <- function(commit = NULL) {
  if (!is.null(commit)) {
    archive <- tempfile(fileext = ".tar")
    stopifnot(system2("git", c("archive -o", archive, shQuote(commit))) == 0)
    utils::untar(archive, exdir = folder <- tempfile())
    top <- setwd(folder)
    on.exit(setwd(top))
  }
  install_checkout(library <- tempfile("library"))
  library
}
