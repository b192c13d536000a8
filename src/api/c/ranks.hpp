// What the C interface's ranks are. libsmoothdae_mpi makes them, and libsmoothdae uses them.
#pragma once

#include "smoothdae/ranks.hpp"

struct smoothdae_ranks {
  smoothdae::Ranks ranks;
};
