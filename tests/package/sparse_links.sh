#!/usr/bin/env bash
# Links a program that wants a sparse run-time in each way that old link lines do.
#
#   sparse_links.sh FALLBACK_ARCHIVE SOLVER_FLAG...
#
# CC names the compiler. It works in the current folder.
set -euo pipefail
fallback=$1 solver=("${@:2}")
here=$(dirname "$0")
set -x

"$CC" -c -fPIC "$here/sparse_caller.c" "$here"/../fortran_compat/sparse_run_time/*.c
rm -f libreal.a
ar rcs libreal.a vectors.o solver_side.o
ar x "$fallback"
do_nothing=({xspini,dspsd,dspxsq,ehrpt,mpi_allreduce}.cpp.o)

# expect TEXT FLAG...: the program links, solves without the run-time, and with it prints TEXT.
expect() {
  local output
  "$CC" sparse_caller.o "${@:2}" -o program
  output=$(./program)
  [[ $output == *"= 0: IDID = 3, y = 0.36788"* && $output == *"$1"* ]]
}
solved="= 2: IDID = 3, y = 0.36788" missing="not linked" idle="do-nothing"
pull=-Wl,-u,xspini_,-u,dspsd_,-u,dspxsq_

# The line has its own do-nothing versions.
expect "$idle" vectors.o "${do_nothing[@]}" "${solver[@]}"

# It expects them of the solver, and so gains the fallback. That gives only what is missing.
expect "$missing" vectors.o "${solver[@]}" "$fallback"
expect "$idle" vectors.o "$pull" "${solver[@]}" "$fallback"

# It has the real ones, which the fallback does not hide.
expect "$solved" vectors.o solver_side.o "${solver[@]}" "$fallback"
expect "$solved" "$pull" "${solver[@]}" libreal.a "$fallback"
expect "$solved" "$pull" libreal.a "${solver[@]}" "$fallback"
if [[ " ${solver[*]} " != *" -static "* ]]; then
  "$CC" -shared vectors.o solver_side.o -o libreal.so
  expect "$solved" "${solver[@]}" -Wl,--as-needed "$PWD/libreal.so" "$fallback"
fi

# A weak reference takes nothing out of an archive.
expect "$missing" "${solver[@]}" libreal.a "$fallback"
