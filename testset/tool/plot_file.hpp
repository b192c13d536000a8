// Has gnuplot draw a picture, and puts it into a file.
#pragma once

#include <string>

#include "tool/gnuplot_script.hpp"

namespace smoothdae::testset {

/// No shell is involved, and gnuplot never learns the file's name.
class PlotFile {
 public:
  /// Throws UsageError unless the name ends in .svg or .png, the file can be written, and gnuplot
  /// can draw that format. It leaves nothing behind.
  explicit PlotFile(const std::string& name);

  /// Replaces the file in one step, or throws std::runtime_error and leaves it as it was.
  void draw(const Picture& picture) const;

 private:
  ImageFormat format_;
  std::string path_;
};

}  // namespace smoothdae::testset
