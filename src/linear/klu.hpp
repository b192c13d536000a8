// Sparse elimination by SuiteSparse's KLU: Davis and Palamadai Natarajan, ACM TOMS 37 (2010) 36.
#pragma once

#include "linear/sparse_lu.hpp"

namespace smoothdae::linear {

/// Null if the library was built without KLU.
EliminationMaker klu_maker();

}  // namespace smoothdae::linear
