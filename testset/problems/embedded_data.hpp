// The files of ../data, compiled in so that the installed tool needs none.
#pragma once

#include <string_view>

namespace smoothdae::testset {

/// The text of that problem's file, or nothing.
std::string_view embedded_data(std::string_view name);

}  // namespace smoothdae::testset
