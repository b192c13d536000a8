#!/usr/bin/env bash
# Uses the project as others would.
#
#   use_package.sh installed|subproject SOURCE_FOLDER BUILD_FOLDER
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

exported_names() {
  nm -D --defined-only --format=just-symbols "$libdir/$1" | xargs
}

use_installed() {
  # Moving the tree shows that nothing in it holds an absolute path.
  cmake --install "$build" --prefix "$work/first-place"
  mv first-place prefix
  libdir=$(dirname "$(find "$work/prefix" -name libsmoothdae.a)")
  export PKG_CONFIG_PATH=$libdir/pkgconfig CMAKE_PREFIX_PATH=$work/prefix
  prefix/bin/smoothdae-testset run hires
  export LD_LIBRARY_PATH=$libdir

  local legacy_names="ddaspk_ ddawts_ ixsav_ smoothdae_set_controller_ xerrwd_ xsetf_"
  [[ $(exported_names libdaspk2.so) == "$legacy_names" ]]
  [[ $(exported_names libdaspk31.so) == "$legacy_names" ]]

  link smoothdae "$CC" -std=c99 -pedantic-errors "$examples/rober.c"
  both_solve_rober .
  build_project cpp "$examples/find_package"
  solves_rober cpp/rober
  build_project c "$source/tests/package/consumer" \
    -DLANGUAGE=C -DLIBRARY=smoothdae -DSOURCE="$examples/rober.c"
  both_solve_rober c

  [[ -n ${FC:-} ]] || return 0
  "$FC" "$examples/rober.f" -L"$libdir" -ldaspk2 -o relinked
  solves_rober ./relinked
  link daspk2 "$FC" "$examples/rober.f"
  both_solve_rober .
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

if [[ $way == installed ]]; then
  use_installed
else
  use_as_subproject
fi
