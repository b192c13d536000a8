#include "request.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace smoothdae::peers {
namespace {

int matrix_length(const Request& r) {
  if (!r.has(banded)) {
    return r.neq * r.neq;
  }
  const int groups = r.neq / std::max(r.ml + r.mu + 1, 1) + 1;
  return (2 * r.ml + r.mu + 1) * r.neq + (r.has(user_jacobian) ? 0 : 2 * groups);
}

int krylov_length(const Request& r) {
  const int maxl = r.has(krylov_parameters) ? r.maxl : std::min(5, r.neq);
  const int kmp = r.has(krylov_parameters) ? r.kmp : maxl;
  return (maxl + 3 + std::min(1, maxl - kmp)) * r.neq + (maxl + 3) * maxl + 1 + r.lenwp;
}

}  // namespace

int Request::lrw() const {
  const int order = has(max_order) ? maxord : 5;
  if (!is_daspk()) {
    const int header = solver == Solver::dassl ? 40 : 50;
    return header + (order + 4) * neq + matrix_length(*this) + spare_reals;
  }
  const int method = is_krylov() ? (order + 5) * neq + krylov_length(*this)
                                 : std::max(order + 4, 7) * neq + matrix_length(*this);
  return 50 + method + (has(mask_algebraic) ? neq : 0) + spare_reals;
}

int Request::liw() const {
  if (!is_daspk()) {
    // Without its extra word a step limit is ignored, so only less than 20 + N is too short.
    return 20 + neq + (has_step_limit() && spare_integers >= 0 ? 1 : 0) + spare_integers;
  }
  return 40 + (has_constraint_codes() ? neq : 0) + (has_type_flags() ? neq : 0) +
         (is_krylov() ? leniwp : neq) + spare_integers;
}

double Request::weight(int i, double value) const {
  const auto entry = static_cast<std::size_t>(has(vector_tolerances) ? i : 0);
  return rtol[entry] * std::abs(value) + atol[entry];
}

std::string Request::description() const {
  std::ostringstream text;
  text << "INFO";
  std::for_each(info.begin() + 1, info.end(), [&](int entry) { text << ' ' << entry; });
  text << ", kind " << static_cast<int>(problem.kind) << ", NEQ " << neq << ", from "
       << problem.start << ", TOUT " << tout << ", TSTOP " << tstop << ", HMAX " << hmax << ", H0 "
       << h0 << ", MAXORD " << maxord << ", RTOL " << rtol[0] << ", ATOL " << atol[0] << ", fault "
       << static_cast<int>(fault) << mistakes;
  for (const Root& root : problem.roots) {
    text << ", root of form " << static_cast<int>(root.form) << " at " << root.t;
  }
  return text.str();
}

}  // namespace smoothdae::peers
