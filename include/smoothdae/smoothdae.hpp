// The whole C++ interface. Start with solve() in solver.hpp.
#pragma once

#include "smoothdae/callback.hpp"
#include "smoothdae/controller.hpp"
#include "smoothdae/diagnosis.hpp"
#include "smoothdae/ensemble.hpp"
#include "smoothdae/gradient.hpp"
#include "smoothdae/initialization.hpp"
#include "smoothdae/jacobian_check.hpp"
#include "smoothdae/matrix.hpp"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/record.hpp"
#include "smoothdae/result.hpp"
#include "smoothdae/sensitivity.hpp"
#include "smoothdae/solver.hpp"
#include "smoothdae/status.hpp"
