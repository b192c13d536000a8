// The frequency responses and the poles of the controllers that are filters.
#include <cmath>
#include <cstddef>
#include <numbers>

#include "harness/response.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

using std::numbers::pi;

constexpr const char* filters_note =
    "With an error estimate r = phi h^k, step is the closed loop's gain from log phi to k log h,\n"
    "and error that to log r. Frequencies are in radians per step, so pi is a disturbance that\n"
    "alternates in sign. A gain of zero has no value in dB.";

Cell decibels(double gain) {
  return gain > 0 ? Fixed{20 * std::log10(gain), 2} : Cell();
}

void add_rows(const std::string& name, const Filter& filter, Table& table) {
  constexpr int intervals = 16;
  for (int i = 0; i <= intervals; ++i) {
    const double frequency = pi * i / intervals;
    const Response response = frequency_response(filter, frequency);
    table.rows.push_back(
        {name, Fixed{frequency, 3}, decibels(response.step), decibels(response.error)});
  }
}

std::string text_of_pole(std::complex<double> pole) {
  std::string text = text_of(Rounded{pole.real()});
  if (pole.imag() != 0) {
    text += (pole.imag() > 0 ? "+" : "") + text_of(Rounded{pole.imag()}) + "i";
  }
  return text;
}

Figures figures_of(const Filter& filter) {
  const auto poles = closed_loop_poles(filter);
  std::string list;
  for (const std::complex<double> pole : poles) {
    append_item(list, text_of_pole(pole));
  }
  const Response at_pi = frequency_response(filter, pi);
  return {{"poles", list},
          {"largest_pole", Fixed{std::abs(poles.front()), 3}},
          {"step_gain_at_pi", Fixed{at_pi.step, 3}},
          {"error_gain_at_pi", Fixed{at_pi.error, 3}}};
}

void add_curve(const std::string& name, const Filter& filter, double Response::*gain,
               Panel& panel) {
  constexpr int intervals = 400;
  Curve curve{.label = name, .colour = panel.curves.size()};
  for (int i = 0; i <= intervals; ++i) {
    const double fraction = static_cast<double>(i) / intervals;
    const Response response = frequency_response(filter, pi * fraction);
    curve.points.push_back({fraction, 20 * std::log10(response.*gain)});
  }
  panel.curves.push_back(curve);
}

Panel empty_panel(const std::string& title, Legend legend) {
  return {.title = title,
          .x = {.label = "frequency / π", .range = Range{0, 1}},
          .y = {.label = "gain in dB", .range = Range{-40, 10}},
          .legend = legend};
}

}  // namespace

Report study_filters(const Request& /*request*/) {
  Study study{.name = "filters",
              .table = {{"controller", "frequency", "step_db", "error_db"}},
              .note = filters_note};
  Panel steps = empty_panel("Response of the step size", Legend::bottom_left);
  Panel errors = empty_panel("Response of the error", Legend::bottom_right);
  for (const std::string_view known : Controller::names()) {
    const std::string name(known);
    const Controller controller = Controller::named(name).value();
    if (const auto* filter = std::get_if<Filter>(&controller.steps)) {
      add_rows(name, *filter, study.table);
      study.by_solver.push_back({name, figures_of(*filter)});
      add_curve(name, *filter, &Response::step, steps);
      add_curve(name, *filter, &Response::error, errors);
    }
  }
  return {study, {{steps, errors}}};
}

}  // namespace smoothdae::testset
