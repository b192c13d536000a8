#!/usr/bin/env bash
# Fails unless a shared library has that SONAME, and exports exactly what the lists hold.
#
#   check_symbols.sh LIBRARY SONAME LIST...
#
# A new function adds a line to a list. No line is ever removed. C++ names are demangled, and those
# that a compiler emits where it sees fit, such as a class's table of virtual functions, are left out.
set -euo pipefail
library=$1 soname=$2
export LC_ALL=C

[[ $(objdump --private-headers "$library" | awk '$1 == "SONAME" { print $2 }') == "$soname" ]]

exported() {
  nm --dynamic --defined-only --demangle --without-symbol-versions "$library" |
    sed -n 's/^[0-9a-f]* [^A] //p' | grep -vE '^(vtable|typeinfo|typeinfo name) for smoothdae::' |
    sed -e 's/__cxx11:://g; s/\[abi:cxx11\]//g; s/, 18446744073709551615ul//g' \
      -e 's/std::basic_string<char, std::char_traits<char>, std::allocator<char> >/std::string/g' \
      -e 's/mpi_ranks(.*)/mpi_ranks(MPI_Comm)/'
}
diff <(sort --unique "${@:3}") <(exported | sort --unique)
