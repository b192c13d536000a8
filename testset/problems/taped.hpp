// Pullbacks by ADOL-C, for the files that the build gives SMOOTHDAE_HAS_ADOLC if it has found that.
#pragma once

#include "smoothdae/sensitivity.hpp"

#ifdef SMOOTHDAE_HAS_ADOLC
#include "smoothdae/reverse.hpp"
#endif

namespace smoothdae::testset {

/// Empty without ADOL-C.
template <class Function>
Pullback taped_if_possible([[maybe_unused]] const Function& f) {
#ifdef SMOOTHDAE_HAS_ADOLC
  return pullback_of(f);
#else
  return {};
#endif
}

}  // namespace smoothdae::testset
