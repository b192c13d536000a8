#!/usr/bin/env bash
# exports.sh LIBRARY
# Any symbol beyond the solvers would displace the host's own routine of that name.
set -euo pipefail
# shellcheck source=tests/peers/preload/common.sh
source "$(dirname "$0")/common.sh"

command -v nm >/dev/null || skip "nm is not installed"
diff <(printf '%s\n' ddaskr_ ddaspk_ ddasrt_ ddassl_) \
  <(nm -D --defined-only -P "$library" | cut -d' ' -f1 | LC_ALL=C sort)
