#include <algorithm>
#include <initializer_list>
#include <limits>

#include "support/preconditioners.h"
#include "support/preconditioners/ilu_settings.hpp"

namespace {

using smoothdae::support::IluSettings;

bool is_flag(int value) {
  return value == 0 || value == 1;
}

int first_error(const IluSettings& s) {
  struct Rule {
    int error;
    bool holds;
  };
  const std::initializer_list<Rule> rules = {{1, s.ml >= 1},
                                             {2, s.mu >= 1},
                                             {3, s.lenpfac >= 2},
                                             {4, s.lenplufac >= 2},
                                             {5, s.ipremeth == 1 || s.ipremeth == 2},
                                             {6, s.lfililut >= 0},
                                             {7, is_flag(s.ireorder)},
                                             {8, is_flag(s.isrnorm)},
                                             {9, s.normtype >= 0 && s.normtype <= 2},
                                             {10, is_flag(s.jacout)},
                                             {11, is_flag(s.jscalcol)},
                                             {12, s.jacout == 0 || s.unit > 0},
                                             {21, s.tolilut >= 0},
                                             {22, s.permtol >= 0}};
  for (const Rule& rule : rules) {
    if (!rule.holds) {
      return rule.error;
    }
  }
  return 0;
}

// Lengths are worked out as reals, since they may be beyond an INTEGER. Those become the largest.
int as_integer(double length) {
  return static_cast<int>(std::min<double>(length, std::numeric_limits<int>::max()));
}

}  // namespace

void dspsetup_(const int* neq, const int* lwp, const int* liwp, const double* rpar, const int* ipar,
               int* ierr, int* lwp_min, int* liwp_min) {
  const IluSettings s(rpar, ipar);
  *ierr = first_error(s);
  if (*ierr != 0) {
    return;
  }
  const double reals = (2.0 * s.lenpfac + s.lenplufac + s.isrnorm + 1) * *neq;
  *lwp_min = as_integer(reals);
  if (*lwp < reals) {
    *ierr = 30;
    return;
  }
  const double integers =
      (3.0 * s.lenpfac + 2.0 * s.lenplufac + 3 + 2 * s.ireorder + 2 * (s.ipremeth - 1)) * *neq + 1;
  *liwp_min = as_integer(integers);
  if (*liwp < integers) {
    *ierr = 31;
  }
}
