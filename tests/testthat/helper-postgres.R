# A PostgreSQL server of the test's own, in a temporary folder. It listens only
# on a socket there, and stops when the caller ends. The result is a function
# that runs SQL through psql, and gives the lines of its output.
local_postgres <- function(env = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_on_os("windows")
  found <- c(Sys.glob("/usr/lib/postgresql/*/bin/initdb"), Sys.which("initdb"))
  testthat::skip_if(!nzchar(found[1]), "PostgreSQL is not installed")
  # It will not run as root, and no other user may enter R's temporary folder.
  root <- Sys.info()[["effective_user"]] == "root"
  testthat::skip_if(root && !nzchar(Sys.which("runuser")), "Running as root")
  folder <- withr::local_tempdir("pg", dirname(tempdir()), .local_envir = env)
  Sys.chmod(folder, "700")
  if (root) system2("chown", c("nobody", shQuote(folder)))
  run <- function(program, ..., input = NULL) {
    command <- c(
      if (root) c("runuser", "-u", "nobody", "--"), "env", "-i",
      file.path(dirname(found[1]), program), ...
    )
    lines <- withr::with_dir(folder, suppressWarnings(system2(
      command[1], shQuote(command[-1]), TRUE, TRUE, input = input
    )))
    if (!is.null(attr(lines, "status"))) stop(paste(lines, collapse = "\n"))
    lines
  }
  run("initdb", "-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "-N")
  options <- paste("-F -c listen_addresses= -c jit=off -k", shQuote(folder))
  run("pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", options)
  withr::defer(run("pg_ctl", "stop", "-D", "data", "-m", "immediate"), env)
  function(sql) {
    file <- file.path(folder, "query.sql")
    writeLines(enc2utf8(sql), file, useBytes = TRUE)
    Sys.chmod(file, "644", use_umask = FALSE)
    run(
      "psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-h", folder, "-U", "test",
      "-d", "postgres", "-f", file
    )
  }
}
