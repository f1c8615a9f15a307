# Writes the man page OUTPUT from the help of PROGRAM and of each of its commands, so that the two cannot differ.

function(read_help result)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE text OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# The help's lines "  TERM  meaning" become tagged paragraphs, its other indented lines stay as they are, and the rest is filled.
function(to_roff text result)
  string(REPLACE "\\" "\\e" text "\n${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REPLACE "'" "\\(aq" text "${text}")
  string(REPLACE "\n." "\n\\&." text "${text}")
  string(REGEX REPLACE "\n[Uu]sage: +([^\n]*)" "\n.B \"\\1\"" text "${text}")
  string(REGEX REPLACE "\n  +(quaver|mpirun) ([^\n]*)" "\n.RS\n.EX\n\\1 \\2\n.EE\n.RE" text "${text}")
  string(REGEX REPLACE "\n  ([^ \n]+( [^ \n]+)*)  +" "\n.TP\n\\\\fB\\1\\\\fR\n" text "${text}")
  string(REGEX REPLACE "\n +" "\n" text "${text}")
  string(REPLACE "\n\n" "\n.PP\n" text "${text}")
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

read_help(overview)
to_roff("${overview}" roff)
set(page ".TH QUAVER 1 \"\" \"Quaver ${VERSION}\"\n.SH NAME\nquaver \\- ${DESCRIPTION}\n.SH DESCRIPTION${roff}\n.SH COMMANDS")

string(REGEX MATCHALL "\n  [a-z]+  " commands "${overview}")
foreach(command ${commands})
  string(STRIP "${command}" command)
  read_help(help ${command})
  to_roff("${help}" roff)
  string(APPEND page "\n.SS ${command}${roff}")
endforeach()

file(WRITE ${OUTPUT} "${page}\n.SH SEE ALSO\n.BR mpirun (1),\n.BR gnuplot (1),\nand the manual in share/doc/quaver/docs under the installation's prefix.\n")
