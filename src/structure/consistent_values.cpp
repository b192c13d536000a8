// Finds initial values that satisfy all hidden constraints, by Pryce's solution scheme.
//
// Stage k = max c, ..., 0 solves derivative c[i] - k of the equations for derivative d[j] - k of
// the variables, wherever those exist. Every stage but the last is underdetermined, so
// it takes the Gauss-Newton steps of least weighted norm.
#include <algorithm>
#include <cmath>

#include "base/vectors.hpp"
#include "linear/klu.hpp"
#include "linear/triplet_lu.hpp"
#include "structure/derivative_array.hpp"

namespace smoothdae::structure {
namespace {

class Stage {
 public:
  Stage(DerivativeArray& array, const DaeStructure& dae, int k, std::vector<double>& derivatives)
      : array_(array),
        start_(dae.start),
        offsets_(dae.offsets),
        k_(k),
        derivatives_(derivatives),
        jacobian_(dae.signature, offsets_.tight_part(dae.signature, k)),
        values_(array.equations().size()) {}

  // The user's values should change only where no change of a derivative can satisfy the equations.
  // The weights still let them take a millionth of the correction. So the iteration is repeated
  // from the user's values, with the derivatives found so far.
  bool solve() {
    const std::vector<double> guesses(derivatives_.begin(),
                                      derivatives_.begin() + std::ssize(start_.y));
    bool ok = true;
    for (int round = 0; round < (k_ > 0 ? 3 : 1) && ok; ++round) {
      std::ranges::copy(guesses, derivatives_.begin());
      ok = iterate();
    }
    return ok;
  }

 private:
  [[nodiscard]] std::size_t size() const { return start_.y.size(); }
  [[nodiscard]] bool has_equation(std::size_t i) const { return offsets_.c[i] >= k_; }

  bool evaluate() {
    return array_.evaluate(start_.t, derivatives_, start_.p, values_) == Evaluation::ok;
  }

  // The step dx that minimises dx^T W dx subject to J dx = -F solves the KKT system
  // [W J^T; J 0] (dx, nu) = (0, -F). The weight is 1e-6 for a derivative and 1 for a value. An
  // equation that is not in this stage gets the row nu = 0.
  bool factor() {
    const Point& at = array_.point_of(start_.t, derivatives_, start_.p);
    if (array_.differentiate(at, jacobian_) != Evaluation::ok) {
      return false;
    }
    std::vector<MassEntry> entries;
    for (std::size_t j = 0; j < size(); ++j) {
      entries.push_back({j, j, offsets_.d[j] > k_ ? 1e-6 : 1});
      entries.push_back({size() + j, size() + j, has_equation(j) ? 0.0 : 1.0});
    }
    for (const auto& [i, j, value] : jacobian_.entries()) {
      entries.push_back({size() + i, j, value});
      entries.push_back({j, size() + i, value});
    }
    return lu_.factor(2 * size(), entries);
  }

  // Returns the step for the residuals last evaluated, or an empty vector if it is not finite.
  std::vector<double> newton_step() {
    std::vector<double> step(2 * size());
    for (std::size_t i = 0; i < size(); ++i) {
      step[size() + i] = has_equation(i) ? -values_[array_.equations()(i, offsets_.c[i] - k_)] : 0;
    }
    lu_.solve(step);
    step.resize(all_finite(step) ? size() : 0);
    return step;
  }

  // Sets the unknowns to from + damping * step. Returns their largest magnitude, before or after.
  double apply_step(const std::vector<double>& from, const std::vector<double>& step,
                    double damping) {
    double largest = 0;
    for (std::size_t j = 0; j < size(); ++j) {
      if (offsets_.d[j] >= k_) {
        const std::size_t place = array_.variables()(j, offsets_.d[j] - k_);
        derivatives_[place] = from[place] + damping * step[j];
        largest = std::max({largest, std::abs(from[place]), std::abs(derivatives_[place])});
      }
    }
    return largest;
  }

  // Halves the step until the simplified Newton step that would follow it, with the same matrix, is
  // shorter. This is the natural monotonicity test.
  bool line_search(const std::vector<double>& from, const std::vector<double>& step) {
    for (int halvings = 0; halvings < 30; ++halvings) {
      apply_step(from, step, std::ldexp(1.0, -halvings));
      const std::vector<double> next = evaluate() ? newton_step() : std::vector<double>();
      if (!next.empty() && largest_magnitude(next) < largest_magnitude(step)) {
        return true;
      }
    }
    return false;
  }

  bool iterate() {
    for (int iteration = 0; iteration < 100 && evaluate() && factor(); ++iteration) {
      const std::vector<double> from = derivatives_;
      const std::vector<double> step = newton_step();
      if (step.empty()) {
        return false;
      }
      // Convergence is quadratic, so the error left by such a short step is below the round-off.
      if (largest_magnitude(step) <= 1e-9 * apply_step(from, step, 1)) {
        return true;
      }
      if (!line_search(from, step)) {
        return false;
      }
    }
    return false;
  }

  DerivativeArray& array_;
  const Point& start_;
  const Offsets& offsets_;
  int k_;
  std::vector<double>& derivatives_;
  PartialDerivatives jacobian_;
  std::vector<double> values_;
  linear::TripletLu lu_{linear::klu_maker()};
};

}  // namespace

std::string make_consistent(DerivativeArray& array, const DaeStructure& dae,
                            std::vector<double>& derivatives) {
  for (int k = std::ranges::max(dae.offsets.c); k >= 0; --k) {
    const std::vector<double> before = derivatives;
    if (!Stage(array, dae, k, derivatives).solve()) {
      derivatives = before;
      return "no consistent initial values were found for the equations that are " +
             std::to_string(k) + " differentiations short of their last. Try a better guess.";
    }
  }
  return {};
}

}  // namespace smoothdae::structure
