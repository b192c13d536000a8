#include "support/preconditioners/common_blocks.hpp"

// Linkers warn unless it is aligned as widely as a Fortran compiler may align a COMMON block.
alignas(64) smoothdae::support::Mesh drpre1_{};
