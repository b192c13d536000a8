#include "smoothdae/detail/export.h"

// Generated code calls it to report the points at which a function had no derivative.
extern "C" SMOOTHDAE_EXPORT void ehrpt_() {}
