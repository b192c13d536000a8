// The structure of a DAE: its index, lowering that, and where to put path constraints.
#pragma once

#include "smoothdae/structure/analysis.hpp"
#include "smoothdae/structure/formulation.hpp"
#include "smoothdae/structure/partition.hpp"
#include "smoothdae/structure/reduction.hpp"
