// What sets up and frees the tape of code that ADIFOR 3 generates. The user's link supplies them.
#pragma once

#include "smoothdae/detail/export.h"

extern "C" {

SMOOTHDAE_EXPORT void ad3initialize_();
SMOOTHDAE_EXPORT void ad3finalize_();
}
