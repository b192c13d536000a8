// Analysis of a problem: from its signature to a status, and what the solver makes of that.
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>

#include "api/explicit_form.hpp"
#include "api/validation.hpp"
#include "diagnosis/null_vectors.hpp"
#include "linear/klu.hpp"
#include "linear/listed_lu.hpp"
#include "linear/vectors.hpp"
#include "structure/examined.hpp"
#include "structure/memory.hpp"
#include "structure/naming.hpp"

namespace smoothdae::structure {
namespace {

// It refers to the problem.
Residual residual_of(const Problem& problem) {
  if (!problem.explicit_form) {
    return {std::cref(problem.residual)};
  }
  const ExplicitForm& form = *problem.explicit_form;
  const auto mass = std::make_shared<const api::ConstantMass>(problem.y0.size(), form.mass);
  return [&form, mass](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    const Evaluation outcome = form.f(t, y, p, r);
    mass->complete_residual(yp, r);
    return outcome;
  };
}

void fail(Analysis& analysis, Status status, std::string message) {
  analysis.status = status;
  analysis.message = std::move(message);
}

std::string describe(const Imbalance& imbalance, const Names& names) {
  const auto& [over, under] = imbalance;
  return "the problem is ill-posed. Too many equations: " + equations_named(over.equations, names) +
         ", for " + variables_named(over.variables, names) +
         ". Too few equations: " + equations_named(under.equations, names) + ", for " +
         variables_named(under.variables, names) + ".";
}

void take_figures(const Signature& signature, const Offsets& offsets, Analysis& analysis) {
  analysis.differentiations = offsets.c;
  analysis.orders = offsets.d;
  analysis.indices = indices_of(signature, offsets);
  analysis.index = std::ranges::max(offsets.c) + (std::ranges::min(offsets.d) == 0 ? 1 : 0);
  analysis.degrees_of_freedom =
      static_cast<std::size_t>(std::reduce(offsets.d.begin(), offsets.d.end()) -
                               std::reduce(offsets.c.begin(), offsets.c.end()));
}

// Those that take a fair share of a null vector.
std::vector<std::size_t> involved_in(const std::vector<double>& vector) {
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < vector.size(); ++i) {
    if (std::abs(vector[i]) > 1e-4) {
      places.push_back(i);
    }
  }
  return places;
}

}  // namespace

Examined examine(const Problem& problem) {
  Examined found{.start = {problem.t0, problem.y0, problem.yp0, problem.parameters}};
  Analysis& analysis = found.analysis;
  Problem complete = problem;
  if (problem.yp0.empty()) {
    complete.yp0 = found.start.yp = std::vector(problem.y0.size(), 0.0);
  }
  if (const api::Complaint complaint = api::check_problem(complete)) {
    fail(analysis, Status::invalid_input, *complaint);
    return found;
  }
  std::optional<Signature> signature = signature_of(residual_of(problem), found.start);
  if (!signature) {
    fail(analysis, Status::failed,
         "the model refuses its initial values and the points around them, or is not finite there");
    return found;
  }
  found.signature = std::move(*signature);
  analysis.differential.resize(problem.y0.size());
  for (const std::vector<Occurrence>& row : found.signature) {
    for (const auto& [variable, order] : row) {
      analysis.differential[variable] = analysis.differential[variable] || order == 1;
    }
  }
  const Imbalance imbalance = imbalance_of(found.signature);
  if (!imbalance.overdetermined.equations.empty()) {
    analysis.overdetermined = imbalance.overdetermined;
    analysis.underdetermined = imbalance.underdetermined;
    fail(analysis, Status::ill_posed, describe(imbalance, problem.names));
    return found;
  }
  found.offsets = offsets_of(found.signature);
  take_figures(found.signature, found.offsets, analysis);
  analysis.status = Status::unchecked;
  return found;
}

// Each row goes where its own variable is, so that a band stays one. The long chains of a large
// model make terms cancel to many digits in a regular matrix too, so only nine or more count.
void confirm(const Problem& problem, const Point& at, Examined& examined) {
  Analysis& analysis = examined.analysis;
  const Offsets& offsets = examined.offsets;
  const std::size_t size = at.y.size();
  Partials jacobian(examined.signature, offsets.tight_part(examined.signature));
  if (jacobian.evaluate(residual_of(problem), problem.derivative, at) != Evaluation::ok) {
    fail(analysis, Status::failed, "the model has no derivatives at its initial values");
    return;
  }
  std::vector<std::size_t> place_of(size);
  for (std::size_t j = 0; j < size; ++j) {
    place_of[offsets.equation_of[j]] = j;
  }
  std::vector<MassEntry> entries = jacobian.entries();
  for (MassEntry& entry : entries) {
    entry.row = place_of[entry.row];
  }
  linear::ListedMatrix matrix(size, entries);
  const diagnosis::Scrutiny scrutiny{.cancellation = 1e-9, .sparse = linear::klu_maker()};
  const diagnosis::NullVectors null = diagnosis::null_vectors_of(matrix.view(), scrutiny);
  if (!linear::all_finite(matrix.entries) || involved_in(null.right).empty()) {
    fail(analysis, Status::unchecked,
         "the system Jacobian could not be factored: it is not finite, or too large");
    return;
  }
  if (!diagnosis::is_nearly_singular(matrix.view(), scrutiny)) {
    fail(analysis, Status::ok, {});
    return;
  }
  analysis.singular.variables = involved_in(null.right);
  for (const std::size_t place : involved_in(null.left)) {
    analysis.singular.equations.push_back(offsets.equation_of[place]);
  }
  std::ranges::sort(analysis.singular.equations);
  fail(analysis, Status::singular,
       "the structural answer may be wrong. The highest derivatives cancel between " +
           equations_named(analysis.singular.equations, problem.names) + ", which leaves " +
           variables_named(analysis.singular.variables, problem.names) +
           " open. Combine those equations so that the cancellation shows, or start from values "
           "that are less special.");
}

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 6> names = {"ok",        "unchecked",     "singular",
                                                     "ill_posed", "invalid_input", "failed"};
  const auto place = static_cast<std::size_t>(status);
  return place < names.size() ? names[place] : "unknown";
}

Analysis analyze(const Problem& problem) {
  return within_the_memory(problem.y0.size(), [&] {
    Examined examined = examine(problem);
    if (examined.analysis.ok()) {
      confirm(problem, examined.start, examined);
    }
    return examined.analysis;
  });
}

// A variable that is algebraic but for the hidden constraints has order 1, and is projected too.
Configuration configure(Problem& problem, const Analysis& analysis) {
  if (!analysis.ok()) {
    return {analysis.status, analysis.message};
  }
  if (analysis.indices.empty() || analysis.indices.size() != problem.y0.size()) {
    return {Status::invalid_input, "the analysis is not that of this problem"};
  }
  if (const int highest = std::ranges::max(analysis.indices); highest > 3) {
    return {Status::failed, "a variable has index " + std::to_string(highest) +
                                ", but the solver takes 3 at most: reduce the index"};
  }
  problem.indices = analysis.indices;
  problem.yp0.resize(problem.y0.size());
  if (problem.initialization || std::ranges::max(analysis.orders) > 1) {
    return {};
  }
  Initialization& wish = problem.initialization.emplace();
  for (std::size_t i = 0; i < analysis.differentiations.size(); ++i) {
    if (analysis.differentiations[i] > 0) {
      wish.differentiated_equations.push_back(i);
    }
  }
  const Unknown of_order_one =
      wish.differentiated_equations.empty() ? Unknown::derivative : Unknown::both;
  for (const int order : analysis.orders) {
    wish.unknowns.push_back(order == 0 ? Unknown::value : of_order_one);
  }
  return {};
}

std::string Analysis::report(const Names& names) const {
  if (indices.empty()) {
    return message;
  }
  const auto those_with = [](const auto& figures, auto wanted) {
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i < figures.size(); ++i) {
      if (figures[i] == wanted) {
        places.push_back(i);
      }
    }
    return places;
  };
  std::string words =
      "index " + std::to_string(index) + ", with " + std::to_string(degrees_of_freedom) +
      " degrees of freedom\nalgebraic: " + variables_named(those_with(differential, false), names);
  for (int k = 1; k <= std::ranges::max(differentiations); ++k) {
    if (const auto places = those_with(differentiations, k); !places.empty()) {
      words += "\ndifferentiate " + (k == 1 ? "once" : std::to_string(k) + " times") + ": " +
               equations_named(places, names);
    }
  }
  for (int k = 2; k <= std::ranges::max(indices); ++k) {
    if (const auto places = those_with(indices, k); !places.empty()) {
      words += "\nof index " + std::to_string(k) + ": " + variables_named(places, names);
    }
  }
  return message.empty() ? words : words + "\nbut " + message;
}

}  // namespace smoothdae::structure
