#include "adjoint/tape.h"

void ad3finalize_() {}
