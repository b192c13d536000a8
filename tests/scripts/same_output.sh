#!/usr/bin/env bash
# same_output.sh PROGRAM FIRST SECOND [ARGUMENT...]
# Passes if "PROGRAM FIRST ARGUMENT..." and then "PROGRAM SECOND ARGUMENT..." succeed and print the
# same, which must not be nothing.
set -euo pipefail
program=$1
first=$("$program" "$2" "${@:4}")
second=$("$program" "$3" "${@:4}")
[[ -n $first ]]
diff <(echo "$first") <(echo "$second")
