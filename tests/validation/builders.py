"""Small cases, and a tiny R package of our own that stands where an original would."""

import subprocess

from assayport.validation.cases import Call, Case, Outcome
from assayport.validation.values import encode

TINY_CODE = r"""
scale_protti <- function(x, method, default_to_high = TRUE) {
  if (method == "crash") tools::pskill(Sys.getpid(), tools::SIGKILL)
  if (method == "hang") Sys.sleep(600)
  if (method == "needs more") loadNamespace("assayportNoSuchPackage")
  if (method == "echo") return(x)
  if (method == "missing") return(lapply(x, is.na))
  if (method == "types") return(unname(vapply(x, typeof, "")))
  if (method == "draw") return(stats::runif(3))
  if (method == "talk") { print("{noise"); message("more"); system("echo noise"); return(1) }
  if (method == "write") return(writeLines(rev(readLines("in.txt")), "out.txt"))
  if (method == "noisy") return(x %% 1e-12)
  if (method == "center") return(x - mean(x))
  if (method != "01") stop("unknown method")
  (x - min(x)) / (max(x) - min(x))
}
anova_protti <- function(data, grouping, condition, mean_ratio, sd, n) {
  c(class(substitute(grouping)), as.character(substitute(grouping)))
}
round_output <- function(FULL_FILENAME, output.res, INPUT.DIR, OUTPUT.DIR, FILENAME) {
  table <- signif(utils::read.delim(file.path(INPUT.DIR, FULL_FILENAME)), 3)
  writeLines(c("x", table$x), file.path(OUTPUT.DIR, "a-rounded.tsv"))
  table
}
setgPars <- function() list()
linear_quantlim <- function(datain, ...) data.frame(LOB = 1, LOD = 2, SLOPE = 3, INTERCEPT = 4)
"""


def install_tiny_package(library):
    source = library / "source"
    (source / "R").mkdir(parents=True)
    (source / "R" / "tiny.R").write_text(TINY_CODE)
    (source / "NAMESPACE").write_text("")
    (source / "DESCRIPTION").write_text("Package: tiny\nVersion: 1.0\n")
    command = ["R", "CMD", "INSTALL", "--no-docs", "--no-test-load", "-l", library, source]
    subprocess.run(command, check=True, capture_output=True)


def scaling(x=(1, 2, 5), method="01", **others):
    return Call.of("protti_py.scale_protti", {"x": x, "method": method}, **others)


def scaling_case(expected=(0, 0.25, 1), method="01", **others):
    return Case(scaling(method=method), Outcome(encode(expected), True), **others)
