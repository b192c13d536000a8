#include "structure/naming.hpp"

#include <algorithm>

#include "base/complaints.hpp"

namespace smoothdae::structure {
namespace {

std::string list_of(const std::vector<std::size_t>& places, const std::vector<std::string>& names,
                    const char* symbol) {
  constexpr std::size_t most_shown = 12;
  std::string list;
  for (std::size_t k = 0; k < std::min(places.size(), most_shown); ++k) {
    list += (k > 0 ? ", " : "") + name_of(places[k], names, symbol);
  }
  if (places.size() > most_shown) {
    list += " and " + std::to_string(places.size() - most_shown) + " more";
  }
  return list.empty() ? "none" : list;
}

}  // namespace

std::string name_of(std::size_t place, const std::vector<std::string>& names, const char* symbol) {
  return place < names.size() ? names[place] : base::entry(symbol, place);
}

std::string variables_named(const std::vector<std::size_t>& places, const Names& names) {
  return list_of(places, names.variables, "y");
}

std::string equations_named(const std::vector<std::size_t>& places, const Names& names) {
  return list_of(places, names.equations, "F");
}

}  // namespace smoothdae::structure
