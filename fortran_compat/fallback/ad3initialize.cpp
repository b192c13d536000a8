#include "adjoint/tape.h"

void ad3initialize_() {}
