// The C++ interface of the solver. Start with solve() in solver.hpp. What builds on it has headers
// of its own: autodiff.hpp, optimal.hpp, structure.hpp, geometric.hpp, mpi.hpp and
// petsc.hpp.
#pragma once

#include "smoothdae/callback.hpp"
#include "smoothdae/controller.hpp"
#include "smoothdae/derivative_check.hpp"
#include "smoothdae/diagnosis.hpp"
#include "smoothdae/ensemble.hpp"
#include "smoothdae/fit.hpp"
#include "smoothdae/gradient.hpp"
#include "smoothdae/initialization.hpp"
#include "smoothdae/jacobian_check.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/parallel.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/ranks.hpp"
#include "smoothdae/record.hpp"
#include "smoothdae/result.hpp"
#include "smoothdae/sensitivity.hpp"
#include "smoothdae/solver.hpp"
#include "smoothdae/status.hpp"
#include "smoothdae/version.h"
