#include "tool/gnuplot_script.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <limits>
#include <sstream>
#include <string_view>

namespace smoothdae::testset {
namespace {

// After Okabe and Ito's colours, which the colour-blind can tell apart. Their yellow is too pale.
constexpr std::array<const char*, 8> palette = {"#D55E00", "#0072B2", "#009E73", "#CC79A7",
                                                "#E69F00", "#56B4E9", "#6A3D9A", "#444444"};

constexpr const char* common_settings = R"(set encoding utf8
set border 3 linecolor rgb '#666666'
set tics nomirror out scale 0.6, 0 textcolor rgb '#444444'
set grid linetype 1 linecolor rgb '#E6E6E6' linewidth 1
set key Left reverse samplen 1.5 spacing 1.05 noenhanced textcolor rgb '#222222'
set style fill transparent solid 0.18 noborder
)";

// In pixels. The margins of a panel hold its labels, and are fixed so that the frames line up.
struct Layout {
  static constexpr double left = 92;
  static constexpr double top = 42;
  static constexpr double bottom = 60;
  double right = 18;
  double panel_width = 390;
  double panel_height = 390;
  double width = 0;
  double height = 0;
};

// The legend's sample of the line, and its longest label.
double room_for_legend(const Panel& panel) {
  std::size_t letters = 0;
  for (const Curve& curve : panel.curves) {
    letters = std::max(letters, curve.label.size());
  }
  return std::max(90.0, 50 + 8 * static_cast<double>(letters));
}

Layout layout_of(const Picture& picture) {
  Layout layout;
  const std::size_t columns = picture.front().size();
  if (columns < 3) {
    layout.panel_width = columns == 1 ? 860 : 560;
  }
  if (picture.size() > 1) {
    layout.panel_height = 310;
  }
  if (picture.front().front().legend == Legend::beside) {
    layout.right = room_for_legend(picture.front().front());
    layout.panel_width = std::max(layout.panel_width, 390 + layout.right);
  }
  layout.width = layout.panel_width * static_cast<double>(columns);
  layout.height = layout.panel_height * static_cast<double>(picture.size());
  return layout;
}

// Between single quotes gnuplot substitutes nothing, and a quote is written twice.
std::string quoted(const std::string& text) {
  std::ostringstream out;
  out << std::quoted(text, '\'', '\'');
  return out.str();
}

// Bold needs gnuplot's markup, in which some signs have a meaning.
std::string in_bold(const std::string& text) {
  std::string markup;
  for (const char letter : text) {
    if (std::string_view("_^@&~{}").find(letter) != std::string_view::npos) {
      markup += '\\';
    }
    markup += letter;
  }
  return markup.empty() ? markup : "{/:Bold " + markup + "}";
}

std::vector<Point> drawable_points(const Curve& curve, const Panel& panel) {
  const auto fits = [](double value, const Axis& axis) {
    return std::isfinite(value) && (value > 0 || !axis.logarithmic);
  };
  std::vector<Point> points = curve.points;
  std::erase_if(points, [&](Point p) { return !fits(p.x, panel.x) || !fits(p.y, panel.y); });
  return points;
}

// One of the two directions of a panel.
struct Coordinate {
  char name;
  Axis Panel::*axis;
  double Point::*coordinate;
};

constexpr Coordinate across{'x', &Panel::x, &Point::x};
constexpr Coordinate upward{'y', &Panel::y, &Point::y};

void extend(Range& range, const Panel& panel, const Coordinate& direction) {
  for (const Curve& curve : panel.curves) {
    for (const Point& point : drawable_points(curve, panel)) {
      if (panel.x.range && (point.x < panel.x.range->low || point.x > panel.x.range->high)) {
        continue;
      }
      range.low = std::min(range.low, point.*direction.coordinate);
      range.high = std::max(range.high, point.*direction.coordinate);
    }
  }
}

// With some room at both ends, even if there is one value or none.
Range padded(Range range, bool logarithmic) {
  if (range.low > range.high) {
    return {1, 10};
  }
  if (logarithmic) {
    const double factor = range.low < range.high ? std::pow(range.high / range.low, 0.04) : 2;
    return {range.low / factor, range.high * factor};
  }
  const double room = range.low < range.high ? 0.04 * (range.high - range.low) : 1;
  return {range.low - room, range.high + room};
}

Range range_of(const Panel& panel, const Coordinate& direction, const Picture& picture) {
  const Axis& axis = panel.*direction.axis;
  if (axis.range) {
    return axis.range->low < axis.range->high ? *axis.range : padded(*axis.range, axis.logarithmic);
  }
  constexpr double infinity = std::numeric_limits<double>::infinity();
  Range range{infinity, -infinity};
  for (const std::vector<Panel>& row : picture) {
    for (const Panel& other : row) {
      const bool shares = !axis.group.empty() && (other.*direction.axis).group == axis.group;
      if (shares || &other == &panel) {
        extend(range, other, direction);
      }
    }
  }
  return padded(range, axis.logarithmic);
}

// Powers of ten, seven at most. A short axis gets their doubles and halves too.
std::string logarithmic_ticks(Range range) {
  const double decades = std::log10(range.high) - std::log10(range.low);
  const int stride = std::max(1, static_cast<int>(std::ceil(decades / 6.5)));
  const auto first = static_cast<int>(std::floor(std::log10(range.low) / stride)) * stride;
  std::ostringstream ticks;
  for (int power = first; power <= std::log10(range.high) + 1; power += stride) {
    const double value = std::pow(10.0, power);
    ticks << (power == first ? "(" : ", ");
    if (decades > 2.5) {
      ticks << "'10^{" << power << "}' " << value;
    } else {
      ticks << value << ", " << 2 * value << ", " << 5 * value;
    }
  }
  return ticks.str() + ")";
}

// 1, 2 or 5 times a power of ten, for seven intervals at most.
double linear_tick_spacing(Range range) {
  const double least = (range.high - range.low) / 7;
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) {
      return factor * power;
    }
  }
  return 10 * power;
}

void write_axis(char name, const Axis& axis, Range range, std::ostream& out) {
  out << "unset logscale " << name << '\n';
  out << "set " << name << "range [" << (axis.reversed ? range.high : range.low) << ':'
      << (axis.reversed ? range.low : range.high) << "]\n";
  out << "set " << name << "label " << quoted(axis.label) << " noenhanced\n";
  out << "set format " << name << " '%g'\n";
  if (axis.logarithmic) {
    out << "set logscale " << name << "\nset " << name << "tics " << logarithmic_ticks(range);
  } else {
    out << "set " << name << "tics " << axis.tick_spacing.value_or(linear_tick_spacing(range));
  }
  out << '\n';
}

const char* words_for(Style style) {
  switch (style) {
    case Style::thin_line:
      return "lines linewidth 1 dashtype 2";
    case Style::line_with_dots:
      return "linespoints linewidth 1.3 pointtype 7 pointsize 0.45 * dot";
    case Style::dots:
      return "points pointtype 7 pointsize 0.55 * dot";
    case Style::rings:
      return "points pointtype 6 pointsize 0.55 * dot";
    case Style::stairs:
      return "fsteps linewidth 1.5";
    case Style::shade:
      return "filledcurves closed";
    default:
      return "lines linewidth 1.8";
  }
}

const char* words_for(Legend legend) {
  switch (legend) {
    case Legend::bottom_left:
      return "inside bottom left";
    case Legend::bottom_right:
      return "inside bottom right";
    case Legend::beside:
      return "at graph 1.01, 1 top left";
    default:
      return "inside top left";
  }
}

void write_curves(const Panel& panel, std::ostream& out) {
  std::ostringstream data;
  data.precision(out.precision());
  out << "plot NaN notitle";  // It draws the frame even if there is no point to show.
  for (const Curve& curve : panel.curves) {
    const std::vector<Point> points = drawable_points(curve, panel);
    if (points.empty()) {
      continue;
    }
    out << ", '-' with " << words_for(curve.style) << " linecolor rgb '"
        << palette.at(curve.colour % palette.size()) << "' title " << quoted(curve.label);
    for (const Point& point : points) {
      data << point.x << ' ' << point.y << '\n';
    }
    data << "e\n";
  }
  out << '\n' << data.str();
}

void write_place(const Layout& layout, std::size_t row, std::size_t column, std::ostream& out) {
  const double x = static_cast<double>(column) * layout.panel_width;
  const double y = layout.height - static_cast<double>(row) * layout.panel_height;
  out << "set lmargin at screen " << (x + Layout::left) / layout.width << "\nset rmargin at screen "
      << (x + layout.panel_width - layout.right) / layout.width << "\nset tmargin at screen "
      << (y - Layout::top) / layout.height << "\nset bmargin at screen "
      << (y - layout.panel_height + Layout::bottom) / layout.height << '\n';
}

// The two terminals measure text and dots differently. The background is opaque, for dark pages.
void write_terminal(const Layout& layout, ImageFormat format, std::ostream& out) {
  const bool svg = format == ImageFormat::svg;
  out << "set terminal " << (svg ? "svg" : "pngcairo") << " size " << layout.width << ','
      << layout.height << " enhanced rounded background rgb 'white' font 'sans-serif,"
      << (svg ? 14 : 10.5) << "'\n";
  out << "dot = " << (svg ? 1.0 : 1.3) << '\n';
  out << "set title offset 0, " << (svg ? -0.6 : -0.3) << '\n';
  if (svg) {
    out << "set xtics offset 0, 0.25\nset xlabel offset 0, 0.7\nset ylabel offset 0.5, 0\n";
  }
}

}  // namespace

std::string gnuplot_script(const Picture& picture, ImageFormat format) {
  const Layout layout = layout_of(picture);
  std::ostringstream out;
  out.precision(12);
  write_terminal(layout, format, out);
  out << common_settings << "set multiplot\n";
  for (std::size_t row = 0; row < picture.size(); ++row) {
    for (std::size_t column = 0; column < picture[row].size(); ++column) {
      const Panel& panel = picture[row][column];
      write_place(layout, row, column, out);
      out << "set title " << quoted(in_bold(panel.title)) << '\n';
      out << "set key " << words_for(panel.legend) << '\n';
      for (const Coordinate& direction : {across, upward}) {
        write_axis(direction.name, panel.*direction.axis, range_of(panel, direction, picture), out);
      }
      write_curves(panel, out);
    }
  }
  out << "unset multiplot\n";
  return out.str();
}

}  // namespace smoothdae::testset
