// What a picture shows, whatever draws it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "harness/measures.hpp"

namespace smoothdae::testset {

enum class Style {
  line,
  thin_line,
  line_with_dots,
  dots,
  rings,
  stairs,  ///< Each value holds back to the point before it.
  shade,   ///< The points are the corners of a pale polygon.
};

/// Points that are not finite, or not positive on a logarithmic axis, are left out.
struct Curve {
  std::string label{};  ///< For the legend, if it is to appear there.
  Style style = Style::line;
  std::size_t colour = 0;  ///< A place in the palette.
  std::vector<Point> points{};
};

struct Range {
  double low = 0;
  double high = 0;
};

struct Axis {
  std::string label{};
  bool logarithmic = false;
  bool reversed = false;
  /// Without a range the axis spans its points, and those of all axes of the same named group.
  std::optional<Range> range{};
  std::string group{};
  std::optional<double> tick_spacing{};
};

enum class Legend { top_left, bottom_left, bottom_right, beside };

struct Panel {
  std::string title{};
  Axis x{};
  Axis y{};
  Legend legend = Legend::top_left;
  std::vector<Curve> curves{};
};

/// Rows of panels, all of one length.
using Picture = std::vector<std::vector<Panel>>;

}  // namespace smoothdae::testset
