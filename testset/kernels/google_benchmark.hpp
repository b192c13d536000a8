// Google Benchmark, made to number its benchmarks by line. Otherwise it tests __COUNTER__ in an
// #if, which GCC cannot expand with the -fdirectives-only of .ci/tidy.
#pragma once
#pragma GCC system_header

#undef __COUNTER__
#include <benchmark/benchmark.h>
