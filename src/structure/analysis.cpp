// The structural analysis of a problem, its report, and the solver's settings that follow from it.
#include "structure/analysis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>

#include "api/validation.hpp"
#include "base/vectors.hpp"
#include "linear/klu.hpp"
#include "linear/null_vectors.hpp"
#include "linear/triplet_lu.hpp"
#include "problem/explicit_form.hpp"
#include "structure/full_rows.hpp"
#include "structure/memory.hpp"
#include "structure/naming.hpp"

namespace smoothdae::structure {
namespace {

// Returns F, which is M y' - f for an explicit form. The problem must outlive it.
Residual residual_of(const Problem& problem) {
  if (!problem.explicit_form) {
    return {std::cref(problem.residual)};
  }
  const ExplicitForm& form = *problem.explicit_form;
  const auto mass = std::make_shared<const problem::ConstantMass>(problem.y0.size(), form.mass);
  return [&form, mass](double t, ConstVector y, ConstVector yp, ConstVector p, Vector r) {
    const Evaluation outcome = form.f(t, y, p, r);
    mass->complete_residual(yp, r);
    return outcome;
  };
}

void set_status(Analysis& analysis, Status status, std::string message) {
  analysis.status = status;
  analysis.message = std::move(message);
}

std::string describe_ill_posed(const Part& over, const Part& under, const Names& names) {
  return "the problem is ill-posed. Too many equations: " + equations_named(over.equations, names) +
         ", for " + variables_named(over.variables, names) +
         ". Too few equations: " + equations_named(under.equations, names) + ", for " +
         variables_named(under.variables, names) + ".";
}

// The structural index is max c, plus 1 if some d[j] = 0. There are sum d - sum c degrees of
// freedom. Both formulas are Pryce's.
void summarise_offsets(const Signature& signature, const Offsets& offsets, Analysis& analysis) {
  analysis.differentiations = offsets.c;
  analysis.orders = offsets.d;
  analysis.indices = indices_of(signature, offsets);
  analysis.index = std::ranges::max(offsets.c) + (std::ranges::min(offsets.d) == 0 ? 1 : 0);
  analysis.degrees_of_freedom =
      static_cast<std::size_t>(std::reduce(offsets.d.begin(), offsets.d.end()) -
                               std::reduce(offsets.c.begin(), offsets.c.end()));
}

template <class Values, class Predicate>
std::vector<std::size_t> indices_where(const Values& values, Predicate holds) {
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (holds(values[i])) {
      indices.push_back(i);
    }
  }
  return indices;
}

// Returns the components of a null vector that are not negligible.
std::vector<std::size_t> involved_in(const std::vector<double>& vector) {
  return indices_where(vector, [](double entry) { return std::abs(entry) > 1e-4; });
}

}  // namespace

DaeStructure find_structure(const Problem& problem, std::vector<FullRow>* full_rows) {
  DaeStructure found{.start = {problem.t0, problem.y0, problem.yp0, problem.parameters}};
  Analysis& analysis = found.analysis;
  Problem complete = problem;
  if (problem.yp0.empty()) {
    complete.yp0 = found.start.yp = std::vector(problem.y0.size(), 0.0);
  }
  if (const Complaint complaint = api::check_problem(complete)) {
    set_status(analysis, Status::invalid_input, *complaint);
    return found;
  }
  std::optional<Signature> signature = signature_of(residual_of(problem), found.start, full_rows);
  if (signature && full_rows != nullptr && !full_rows->empty() &&
      !add_decisive_entries(residual_of(problem), found.start, *full_rows, *signature)) {
    full_rows->clear();
    signature = signature_of(residual_of(problem), found.start);
  }
  if (!signature) {
    set_status(
        analysis, Status::failed,
        "the model refuses its initial values and the points around them, or is not finite there");
    return found;
  }
  found.signature = std::move(*signature);
  analysis.differential.resize(problem.y0.size());
  for (const std::vector<SignatureEntry>& row : found.signature) {
    for (const auto& [variable, order] : row) {
      analysis.differential[variable] = analysis.differential[variable] || order == 1;
    }
  }
  analysis.overdetermined = overdetermined_part(found.signature);
  if (!analysis.overdetermined.equations.empty()) {
    analysis.underdetermined = underdetermined_part(found.signature);
    set_status(
        analysis, Status::ill_posed,
        describe_ill_posed(analysis.overdetermined, analysis.underdetermined, problem.names));
    return found;
  }
  found.offsets = offsets_of(found.signature);
  summarise_offsets(found.signature, found.offsets, analysis);
  analysis.status = Status::unchecked;
  return found;
}

// Each equation is moved to the row of its matched variable, so that a band matrix stays banded.
// The matrix counts as singular only if a vector cancels each row to nine digits, because the long
// chains of a large model cancel many digits in a regular matrix too.
void check_system_jacobian(const Problem& problem, const Point& at, DaeStructure& dae) {
  Analysis& analysis = dae.analysis;
  const Offsets& offsets = dae.offsets;
  const std::size_t size = at.y.size();
  PartialDerivatives jacobian(dae.signature, offsets.tight_part(dae.signature));
  if (jacobian.evaluate(residual_of(problem), problem.derivative, at) != Evaluation::ok) {
    set_status(analysis, Status::failed, "the model has no derivatives at its initial values");
    return;
  }
  const std::vector<std::size_t> place_of = offsets.variable_of_each_equation();
  std::vector<MassEntry> entries = jacobian.entries();
  for (MassEntry& entry : entries) {
    entry.row = place_of[entry.row];
  }
  linear::TripletMatrix matrix(size, entries);
  const linear::Scrutiny scrutiny{.cancellation = 1e-9, .sparse = linear::klu_maker()};
  const linear::NullVectors null = linear::null_vectors_of(matrix.view(), scrutiny);
  if (!all_finite(matrix.entries) || involved_in(null.right).empty()) {
    set_status(analysis, Status::unchecked,
               "the system Jacobian could not be factored: it is not finite, or too large");
    return;
  }
  if (!linear::is_nearly_singular(matrix.view(), scrutiny)) {
    set_status(analysis, Status::ok, {});
    return;
  }
  analysis.singular.variables = involved_in(null.right);
  for (const std::size_t place : involved_in(null.left)) {
    analysis.singular.equations.push_back(offsets.equation_of[place]);
  }
  std::ranges::sort(analysis.singular.equations);
  set_status(
      analysis, Status::singular,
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
  return catch_out_of_memory(problem.y0.size(), [&] {
    std::vector<FullRow> full_rows;
    DaeStructure dae = find_structure(problem, &full_rows);
    if (dae.analysis.ok() && !full_rows.empty()) {
      if (is_clearly_regular(residual_of(problem), problem.derivative, dae.start, full_rows,
                             dae.signature, dae.offsets)) {
        dae.analysis.status = Status::ok;
        return dae.analysis;
      }
      dae = find_structure(problem);
    }
    if (dae.analysis.ok()) {
      check_system_jacobian(problem, dae.start, dae);
    }
    return dae.analysis;
  });
}

// Where equations are differentiated, both the value and the slope of a variable of order 1 are
// unknown, so that the initialization can project the value onto the constraints.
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
  Initialization& initialization = problem.initialization.emplace();
  initialization.differentiated_equations =
      indices_where(analysis.differentiations, [](int count) { return count > 0; });
  const Unknown of_order_one =
      initialization.differentiated_equations.empty() ? Unknown::derivative : Unknown::both;
  for (const int order : analysis.orders) {
    initialization.unknowns.push_back(order == 0 ? Unknown::value : of_order_one);
  }
  return {};
}

std::string Analysis::report(const Names& names) const {
  if (indices.empty()) {
    return message;
  }
  const auto where_equal = [](const auto& values, auto wanted) {
    return indices_where(values, std::bind_front(std::equal_to(), wanted));
  };
  std::string text =
      "index " + std::to_string(index) + ", with " + std::to_string(degrees_of_freedom) +
      " degrees of freedom\nalgebraic: " + variables_named(where_equal(differential, false), names);
  for (int k = 1; k <= std::ranges::max(differentiations); ++k) {
    if (const auto places = where_equal(differentiations, k); !places.empty()) {
      text += "\ndifferentiate " + (k == 1 ? "once" : std::to_string(k) + " times") + ": " +
              equations_named(places, names);
    }
  }
  for (int k = 2; k <= std::ranges::max(indices); ++k) {
    if (const auto places = where_equal(indices, k); !places.empty()) {
      text += "\nof index " + std::to_string(k) + ": " + variables_named(places, names);
    }
  }
  return message.empty() ? text : text + "\nbut " + message;
}

}  // namespace smoothdae::structure
