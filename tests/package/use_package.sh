#!/usr/bin/env bash
# Uses the project as others would.
#
#   use_package.sh installed|packaged|subproject SOURCE_FOLDER BUILD_FOLDER
#
# CC and CXX name the compilers, and FC the Fortran one if there is any.
set -euo pipefail
way=$1 source=$2 build=$3
examples=$source/docs/examples
drivers=$source/tests/fortran_compat/drivers
work=$build/tests/package-$way
rm -rf "$work"
mkdir -p "$work"
cd "$work"
# It starts the many small builds sooner than Make.
! command -v ninja >/dev/null || export CMAKE_GENERATOR=Ninja
set -x

# The Bari test set's y1 at the end of Robertson's reaction is 2.08334e-8.
solves_rober() {
  local output
  output=$("$@")
  grep -qiE '2\.0833[0-9]*e-08' <<<"$output"
}

# build_project FOLDER PROJECT OPTION...
build_project() {
  cmake -S "$2" -B "$1" "${@:3}"
  cmake --build "$1" --parallel 2
}

# link PACKAGE COMPILER ARGUMENT...: makes ./shared and ./static through pkg-config.
link() {
  local flags
  read -ra flags <<<"$(pkg-config --cflags --libs "$1")"
  "${@:2}" "${flags[@]}" -o shared
  read -ra flags <<<"$(pkg-config --cflags --libs --static "$1")"
  "${@:2}" -static "${flags[@]}" -o static
}

both_solve_rober() {
  solves_rober "$1/shared"
  solves_rober "$1/static"
}

both_print() {
  local output
  output=$("$1/shared" && "$1/static")
  [[ $output == $' printed\n printed' ]]
}

# No two support routines of a legacy library share an object file, or a program's own copy of one
# would clash.
keeps_its_routines_apart() {
  local shared_files
  shared_files=$(nm --print-file-name --defined-only --extern-only "$libdir/lib$1.a" |
    grep -wFf <(cat "$source"/tests/promises/symbols/{support,"$1"}.txt) |
    cut -d: -f2 | sort | uniq --repeated)
  [[ -z $shared_files ]]
}

# link_with_a_sparse_run_time FOLDER [-static]
link_with_a_sparse_run_time() (
  mkdir "sparse-$1"
  cd "sparse-$1"
  read -ra flags <<<"$(pkg-config --libs ${2:+--static} daspk31)"
  "$source/tests/package/sparse_links.sh" "$libdir/libdaspk31_fallback.a" "${@:2}" "${flags[@]}"
)

use_the_optimisers_if_found() {
  local flags needed
  needed=$(objdump --private-headers "$libdir/libsmoothdae.so")
  [[ $needed != *ipopt* && $needed != *nlopt* ]]
  if [[ -e $libdir/libsmoothdae_slsqp.so ]]; then
    build_project fit "$source/tests/package/consumer" \
      -DLANGUAGE=CXX -DLIBRARY=smoothdae_slsqp -DSOURCE="$examples/fit.cpp"
    [[ $(fit/shared) == *converged* && $(fit/static) == *converged* ]]
  fi
  if [[ -e $libdir/libsmoothdae_ipopt.so ]]; then
    read -ra flags <<<"$(pkg-config --cflags --libs smoothdae_ipopt)"
    "$CXX" -std=c++20 "$examples/control.cpp" "${flags[@]}" -o control
    ./control
  fi
}

# Each program runs as a single rank.
use_mpi_if_found() {
  local flags needed
  needed=$(objdump --private-headers "$libdir"/lib{smoothdae,daspk31}.so prefix/bin/smoothdae-testset)
  [[ $needed != *libmpi* && $needed != *petsc* ]]
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self
  if [[ -e $libdir/libsmoothdae_mpi.so ]]; then
    build_project ranks "$source/tests/package/consumer" \
      -DLANGUAGE=C -DLIBRARY=smoothdae_mpi -DSOURCE="$examples/rates.c"
    [[ $(ranks/shared) == -0.3679* && $(ranks/static) == -0.3679* ]]
    read -ra flags <<<"$(pkg-config --cflags --libs smoothdae_mpi)"
    "$CC" "$examples/rates.c" "${flags[@]}" -o rates
    [[ $(./rates) == -0.3679* ]]
  fi
  if [[ -e $libdir/libsmoothdae_petsc.so ]]; then
    build_project petsc "$source/tests/package/consumer" \
      -DLANGUAGE=CXX -DLIBRARY=smoothdae_petsc -DSOURCE="$examples/petsc.cpp"
    [[ $(petsc/shared) == *0.3727* && $(petsc/static) == *0.3727* ]]
    read -ra flags <<<"$(pkg-config --cflags --libs smoothdae_petsc)"
    "$CXX" -std=c++20 "$examples/petsc.cpp" "${flags[@]}" -o with_petsc
    [[ $(./with_petsc) == *0.3727* ]]
  fi
}

use_installed() {
  # Moving the tree shows that nothing in it holds an absolute path.
  cmake --install "$build" --prefix "$work/first-place"
  mv first-place prefix
  libdir=$(dirname "$(find "$work/prefix" -name libsmoothdae.a)")
  export PKG_CONFIG_PATH=$libdir/pkgconfig CMAKE_PREFIX_PATH=$work/prefix
  prefix/bin/smoothdae-testset run hires
  export LD_LIBRARY_PATH=$libdir

  for library in daspk2 daspk31 daskr; do
    keeps_its_routines_apart $library
  done
  pkg-config --exists dasrt
  [[ -e $libdir/libdaspk_preload.so ]]

  link smoothdae "$CC" -std=c99 -pedantic-errors "$examples/rober.c"
  both_solve_rober .
  build_project cpp "$examples/find_package"
  solves_rober cpp/rober
  use_the_optimisers_if_found
  use_mpi_if_found
  build_project c "$source/tests/package/consumer" \
    -DLANGUAGE=C -DLIBRARY=smoothdae -DSOURCE="$examples/rober.c"
  both_solve_rober c
  link smoothdae "$CC" "$examples/ensemble.c" # It starts threads.
  [[ $(./shared) == *0.3678* && $(./static) == *0.3678* ]]

  link daspk2 "$CC" "$source/tests/package/message.c"
  both_print .
  build_project message "$source/tests/package/consumer" \
    -DLANGUAGE=C -DLIBRARY=daspk2 -DSOURCE="$source/tests/package/message.c"
  both_print message

  link_with_a_sparse_run_time shared
  link_with_a_sparse_run_time static -static

  [[ -n ${FC:-} ]] || return 0
  "$FC" "$examples/rober.f" -L"$libdir" -ldaspk2 -o relinked
  solves_rober ./relinked
  link daspk2 "$FC" "$examples/rober.f"
  both_solve_rober .
  link dassl "$FC" "$drivers/own_norm.f"
  ./shared
  ./static
  # With the module's source, as for a compiler other than the library's.
  link daskr "$FC" prefix/include/smoothdae/fortran/smoothdae.f90 "$examples/roots.f90"
  [[ $(./static) == *0.69314* ]]
  link daspk31 "$FC" "$drivers/heat31.f"
  ./shared
  ./static
  build_project fortran "$source/tests/package/consumer" \
    -DLANGUAGE=Fortran -DLIBRARY=daspk2 -DSOURCE="$examples/rober.f"
  both_solve_rober fortran
}

use_as_subproject() {
  # A repository of the files as they are now, whether or not they have been committed.
  git init --quiet --initial-branch=main repository
  cp -r "$source"/{CMakeLists.txt,LICENSE,include,src,fortran_compat,testset,tests} repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false \
    commit --quiet --message snapshot

  # The outer project's wish for tests is not a wish for ours.
  cmake -S "$examples/fetch_content" -B fetched -DSMOOTHDAE_URL="file://$work/repository" \
    -DBUILD_TESTING=ON
  cmake --build fetched --parallel 2 --target rober
  solves_rober fetched/rober
  local ours=fetched/_deps/smoothdae-build
  [[ -d $ours/src && ! -e $ours/tests && ! -e $ours/testset ]]
}

# do_the_main_jobs PREFIX: the tool, a relinked driver with the compiled module, and C.
do_the_main_jobs() (
  libdir=$(dirname "$(find "$1" -name libsmoothdae.a)")
  export PKG_CONFIG_PATH=$libdir/pkgconfig LD_LIBRARY_PATH=$libdir
  examples=$1/share/doc/smoothdae/docs/examples
  "$1/bin/smoothdae-testset" run hires
  link smoothdae "$CC" "$examples/rober.c"
  both_solve_rober .
  [[ -n ${FC:-} ]] || return 0
  "$FC" "$examples/rober.f" -L"$libdir" -ldaspk2 -o relinked
  solves_rober ./relinked
  [[ -e $1/include/smoothdae/fortran/smoothdae.mod ]] || return 0
  link daskr "$FC" "$examples/roots.f90"
  [[ $(./shared) == *0.69314* ]]
)

# Each package is unpacked far from the source and the build.
use_packaged() {
  cpack --config "$build/CPackConfig.cmake" -B "$work"
  elsewhere=$(mktemp -d)
  trap 'rm -rf "$elsewhere"' EXIT
  cd "$elsewhere"
  tar -xf "$work"/smoothdae-*.tar.gz
  do_the_main_jobs "$PWD"/smoothdae-*
  command -v dpkg-shlibdeps >/dev/null || return 0
  [[ $(dpkg-deb --field "$work"/smoothdae_*.deb Depends) == *liblapack*libstdc++* ]]
  dpkg-deb --extract "$work"/smoothdae_*.deb deb
  do_the_main_jobs "$PWD/deb/usr"
}

case $way in
  installed) use_installed ;;
  packaged) use_packaged ;;
  *) use_as_subproject ;;
esac
