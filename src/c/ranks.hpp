// The C handle of a communicator. libsmoothdae_mpi creates it, and libsmoothdae uses it.
#pragma once

#include "smoothdae/ranks.hpp"

struct smoothdae_ranks {
  smoothdae::Ranks ranks;
};
