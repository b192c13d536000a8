// Lists of variables and equations, by the user's names where there are any.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "smoothdae/diagnosis.hpp"

namespace smoothdae::structure {

std::string variables_named(const std::vector<std::size_t>& places, const Names& names);
std::string equations_named(const std::vector<std::size_t>& places, const Names& names);

/// Returns the user's name if there is one, or else symbol[place].
std::string name_of(std::size_t place, const std::vector<std::string>& names, const char* symbol);

}  // namespace smoothdae::structure
