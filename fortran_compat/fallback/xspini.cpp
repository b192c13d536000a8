#include "sparse_run_time.h"

void xspini_() {}
