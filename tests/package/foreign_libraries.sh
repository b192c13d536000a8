#!/usr/bin/env bash
# Configures the project against libraries that it cannot work with.
#
#   foreign_libraries.sh lapack64|petsc SOURCE_FOLDER
#
# CC and CXX name the compilers. It works in a folder below the current one.
set -euo pipefail
what=$1 source=$2
work=$PWD/foreign-$what
rm -rf "$work"
mkdir -p "$work"
cd "$work"
set -x

configure() {
  cmake -S "$source" -B build -DBUILD_TESTING=OFF \
    -DSMOOTHDAE_{TOOL,KERNEL_BENCHMARKS,FORTRAN,INSTALL}=OFF "$@" >log 2>&1
}

# Its name does not give it away.
lapack64() {
  cat >lapack.c <<'END'
#include <stdint.h>
void ilaver_(int64_t* major, int64_t* minor, int64_t* patch) { *major = 3, *minor = 12, *patch = 0; }
void sgemm_(void) {}
void cheev_(void) {}
END
  "$CC" -shared -fPIC lapack.c -o liblapack.so
  if configure -D{BLAS,LAPACK}_LIBRARIES="$work/liblapack.so"; then
    return 1
  fi
  grep "64-bit integers" log
}

# The real PETSc, behind a header that says that it was built with another MPI than it was.
petsc() {
  local folder real
  for folder in $(pkg-config --cflags-only-I PETSc); do
    [[ ! -e ${folder#-I}/petscconf.h ]] || real=${folder#-I}/petscconf.h
  done
  mkdir include
  sed -E '/define PETSC_(HAVE_(OMPI|MPICH|OPENMPI)|PKG_(MPICH|OPENMPI))/d' "$real" >include/petscconf.h
  echo '#define PETSC_HAVE_MVAPICH2_NUMVERSION 20300300' >>include/petscconf.h
  cat >PETSc.pc <<END
Name: PETSc
Description: PETSc for another MPI
Version: $(pkg-config --modversion PETSc)
Cflags: -I$work/include $(pkg-config --cflags PETSc)
Libs: $(pkg-config --libs PETSc)
END
  PKG_CONFIG_PATH=$work configure
  grep "MPI: *yes" log
  grep "PETSc: *no .*built for another" log
}

"$what"
