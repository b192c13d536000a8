// Optimal control and parameter estimation. Start with solve() in optimal/solve.hpp.
#pragma once

#include "smoothdae/optimal/ipopt.hpp"
#include "smoothdae/optimal/options.hpp"
#include "smoothdae/optimal/problem.hpp"
#include "smoothdae/optimal/program.hpp"
#include "smoothdae/optimal/result.hpp"
#include "smoothdae/optimal/slsqp.hpp"
#include "smoothdae/optimal/solve.hpp"
