// Optimal control and parameter estimation. Start with solve() in optimal/solve.hpp.
// The optimisers are in optimal/ipopt.hpp and optimal/slsqp.hpp, and in libraries of their own.
#pragma once

#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"
#include "smoothdae/optimal/program.hpp"
#include "smoothdae/optimal/result.hpp"
#include "smoothdae/optimal/solve.hpp"
