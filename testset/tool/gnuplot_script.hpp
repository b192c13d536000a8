// A picture in gnuplot's language.
#pragma once

#include <string>

#include "tool/picture.hpp"

namespace smoothdae::testset {

enum class ImageFormat { svg, png };

/// A script that holds its own data, names no file, and writes the image to standard output.
std::string gnuplot_script(const Picture& picture, ImageFormat format);

}  // namespace smoothdae::testset
