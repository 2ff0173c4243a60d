# Records calls to R functions as a pybayesprop golden log: JSON Lines, format version 1.
# Base R only. Sourcing this file defines one function:
#
#   record <- golden_recorder("calls.jsonl")
#   record("PropCIs", "exactci", list(3, 10, 0.95))
#
# record() returns what the call returns, raises what it raises, and leaves the random stream
# where the call left it. With messages = FALSE the log says that a call failed, but not R's words.

golden_recorder <- local({
  json_strings <- function(x) {
    vapply(enc2utf8(x), function(text) {
      codes <- utf8ToInt(iconv(text, "UTF-8", "UTF-8", sub = "byte"))
      characters <- intToUtf8(codes, multiple = TRUE)
      escaped <- codes < 32 | codes == 34 | codes == 92
      characters[escaped] <- sprintf("\\u%04x", codes[escaped])
      characters[codes == 9] <- "\\t"
      paste0('"', paste(characters, collapse = ""), '"')
    }, "", USE.NAMES = FALSE)
  }

  json_array <- function(items) paste0("[", paste(items, collapse = ","), "]")

  # `members` holds JSON text by name; NULL members are left out.
  json_object <- function(members) {
    members <- Filter(Negate(is.null), members)
    if (!length(members)) return("{}")
    paste0("{", paste0(json_strings(names(members)), ":", members, collapse = ","), "}")
  }

  json_elements <- function(x) {
    text <- rep("null", length(x))
    known <- !is.na(x)
    text[known] <- switch(typeof(x),
      logical = tolower(x[known]),
      integer = sprintf("%d", x[known]),
      double = sprintf("%.17g", x[known]),
      character = json_strings(x[known])
    )
    if (is.double(x)) {
      special <- is.nan(x) | is.infinite(x)
      text[special] <- json_strings(as.character(x[special]))
    }
    text
  }

  json_value <- function(x) {
    type <- typeof(x)
    if (type == "NULL") return("null")
    if (!type %in% c("logical", "integer", "double", "character", "list")) {
      return(json_object(list(type = json_strings(type))))
    }
    extras <- attributes(x)
    bare <- x
    attributes(bare) <- NULL
    values <- if (type == "list") vapply(bare, json_value, "") else json_elements(bare)
    plain <- !type %in% c("list", "integer") && is.null(extras) && length(bare) > 0 &&
      !anyNA(bare) && !any(is.infinite(bare))
    if (plain) return(if (length(bare) == 1) values else json_array(values))
    json_object(list(
      type = json_strings(type),
      values = json_array(values),
      attributes = if (length(extras)) json_object(lapply(extras, json_value)),
      s4 = if (isS4(x)) "true"
    ))
  }

  random_state <- function() {
    # R would seed itself in the same way at its first draw.
    if (!exists(".Random.seed", globalenv(), inherits = FALSE)) set.seed(NULL)
    get(".Random.seed", globalenv())
  }

  # set.seed fills the Mersenne Twister by steps w -> 69069 w + 1 (mod 2^32), of which the first
  # word is the 52nd. Walking back finds the seed, which is far shorter than the state.
  seed_behind <- function(state) {
    if (state[1] %% 100 != 3 || anyNA(state) || state[2] != 624) return(NULL)
    words <- state[-(1:2)] %% 2^32
    if (any((69069 * words[-624] + 1) %% 2^32 != words[-1])) return(NULL)
    inverse <- 2783094533
    word <- words[1]
    for (step in 1:52) {
      word <- (word - 1) %% 2^32
      # In two halves, so that the products stay exact in a double.
      word <- ((word %/% 2^16 * inverse) %% 2^16 * 2^16 + word %% 2^16 * inverse) %% 2^32
    }
    if (word >= 2^31) word - 2^32 else word
  }

  json_random <- function(state) {
    seed <- seed_behind(state)
    bytes <- writeBin(state[-1], raw(), size = 4, endian = "big")
    json_object(list(
      kind = sprintf("%d", state[1]),
      seed = if (!is.null(seed)) sprintf("%.0f", seed),
      state = if (is.null(seed)) json_strings(paste(bytes, collapse = ""))
    ))
  }

  # Under R's full names; what goes to `...` without a name is called ..1, ..2 and so on.
  json_arguments <- function(callee, arguments) {
    call <- as.call(c(quote(callee), arguments))
    matched <- tryCatch(as.list(match.call(callee, call))[-1], error = function(e) arguments)
    labels <- if (is.null(names(matched))) character(length(matched)) else names(matched)
    labels[labels == ""] <- paste0("..", seq_len(sum(labels == "")))
    json_object(structure(lapply(matched, json_value), names = labels))
  }

  json_report <- function(result) {
    defaults <- options(digits = 7, scipen = 0, OutDec = ".", width = 80)
    on.exit(options(defaults))
    tryCatch(
      json_array(json_strings(utils::capture.output(print(result)))),
      error = function(e) NULL
    )
  }

  json_header <- function(packages) {
    installed <- Filter(function(name) nzchar(system.file(package = name)), packages)
    versions <- lapply(installed, function(name) {
      json_strings(utils::packageDescription(name)$Version)
    })
    json_object(list(
      format = '"pybayesprop-golden"',
      version = "1",
      r = json_strings(as.character(getRversion())),
      platform = json_strings(R.version$platform),
      packages = json_object(structure(versions, names = installed))
    ))
  }

  function(path, packages = c("DFBA", "PropCIs"), messages = TRUE) {
    write_line <- function(line, mode) {
      connection <- file(path, mode)
      on.exit(close(connection))
      writeLines(line, connection, useBytes = TRUE)
    }
    write_line(json_header(packages), "wb")
    path <- normalizePath(path) # the script may change directory

    function(package, name, arguments, note = NULL) {
      force(arguments) # they may themselves draw random numbers
      callee <- getExportedValue(package, name)
      before <- random_state()
      result <- tryCatch(do.call(callee, arguments, quote = TRUE), error = identity)
      failed <- inherits(result, "error")
      write_line(json_object(list(
        package = json_strings(package),
        "function" = json_strings(name),
        arguments = json_arguments(callee, arguments),
        note = if (!is.null(note)) json_strings(note),
        random = if (!identical(before, random_state())) json_random(before),
        result = if (!failed) json_value(result),
        error = if (failed) json_strings(if (messages) conditionMessage(result) else ""),
        report = if (!failed && is.object(result)) json_report(result)
      )), "ab")
      if (failed) stop(result)
      result
    }
  }
})
