// What the solver calls of SparsLinC, the run-time of code that ADIFOR generates in sparse mode.
// The user's link supplies it. A vector is named by a handle, and 0 is the empty one.
#pragma once

#include "smoothdae/detail/export.h"

extern "C" {

SMOOTHDAE_EXPORT void xspini_();
/// Sets a vector to `len` pairs of index and value.
SMOOTHDAE_EXPORT void dspsd_(int* handle, int* idx, double* val, int* len);
/// Copies out at most `cap` pairs, and their number. A negative `info` means failure.
SMOOTHDAE_EXPORT void dspxsq_(int* idx, double* val, int* cap, int* handle, int* len, int* info);
}
