// The statistics behind the figures. Each gives nothing if there are too few values to define it.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace smoothdae::testset {

/// The problems on which smoothness is measured.
inline constexpr std::array<std::string_view, 10> the_ten = {
    "hires", "pollu", "plei", "vdpol", "orego", "chemakzo", "nand", "caraxis", "medakzo", "emep"};

struct Point {
  double x = 0;
  double y = 0;
};

struct Line {
  double intercept = 0;
  double slope = 0;

  [[nodiscard]] double at(double x) const { return intercept + slope * x; }
};

/// The least-squares line. It needs two different values of x.
std::optional<Line> fit_line(std::span<const Point> points);

/// The least-squares line, and the extremes of the points' signed distances from it, along y.
struct Trend {
  Line line{};
  double lowest = 0;
  double highest = 0;

  [[nodiscard]] double band() const { return highest - lowest; }
};

/// It needs three points, since any two lie on a line.
std::optional<Trend> fit_trend(std::span<const Point> points);

std::optional<double> mean(std::span<const double> values);
std::optional<double> median(std::span<const double> values);
/// Of values that are not negative.
std::optional<double> geometric_mean(std::span<const double> values);

/// The root mean square of the sixth differences of equally spaced samples. A polynomial of degree
/// five gives 0, and independent errors of deviation s give about sqrt(924) s.
std::optional<double> sixth_difference_noise(std::span<const double> samples);

/// Equally spaced samples less their least-squares polynomial of degree five.
std::vector<double> without_trend(std::span<const double> samples);

}  // namespace smoothdae::testset
