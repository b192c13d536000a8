// Initial values on all hidden constraints, in Pryce's stages.
//
// Stage k = max c, ..., 0 solves derivative c[i] - k of the equations for derivative d[j] - k of
// the variables, wherever those exist. It has fewer equations than unknowns until the last.
#include <algorithm>
#include <cmath>

#include "linear/klu.hpp"
#include "linear/listed_lu.hpp"
#include "linear/vectors.hpp"
#include "structure/derivative_array.hpp"

namespace smoothdae::structure {
namespace {

class Stage {
 public:
  Stage(DerivativeArray& array, const Examined& examined, int k, std::vector<double>& derivatives)
      : array_(array),
        start_(examined.start),
        offsets_(examined.offsets),
        k_(k),
        derivatives_(derivatives),
        jacobian_(examined.signature, offsets_.tight_part(examined.signature, k)),
        values_(array.equations().size()) {}

  // The user's values are to move only where no derivative can do it for them. A search moves them
  // by a millionth of that, so it is repeated from the same values with the derivatives found.
  bool solve() {
    const std::vector<double> guesses(derivatives_.begin(),
                                      derivatives_.begin() + std::ssize(start_.y));
    bool ok = true;
    for (int round = 0; round < (k_ > 0 ? 3 : 1) && ok; ++round) {
      std::ranges::copy(guesses, derivatives_.begin());
      ok = search();
    }
    return ok;
  }

 private:
  [[nodiscard]] std::size_t size() const { return start_.y.size(); }
  [[nodiscard]] bool has_equation(std::size_t i) const { return offsets_.c[i] >= k_; }

  bool evaluate() {
    return array_.evaluate(start_.t, derivatives_, start_.p, values_) == Evaluation::ok;
  }

  // The least change dx of the unknowns with J dx = -F solves [W J^T; J 0] (dx, nu) = (0, -F).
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

  // From the values in hand. Empty if it is not finite.
  std::vector<double> newton_step() {
    std::vector<double> step(2 * size());
    for (std::size_t i = 0; i < size(); ++i) {
      step[size() + i] = has_equation(i) ? -values_[array_.equations()(i, offsets_.c[i] - k_)] : 0;
    }
    lu_.solve(step);
    step.resize(linear::all_finite(step) ? size() : 0);
    return step;
  }

  // Returns the largest unknown.
  double move(const std::vector<double>& from, const std::vector<double>& step, double share) {
    double largest = 0;
    for (std::size_t j = 0; j < size(); ++j) {
      if (offsets_.d[j] >= k_) {
        const std::size_t place = array_.variables()(j, offsets_.d[j] - k_);
        derivatives_[place] = from[place] + share * step[j];
        largest = std::max({largest, std::abs(from[place]), std::abs(derivatives_[place])});
      }
    }
    return largest;
  }

  // A step is halved until the next, by the same matrix, would be shorter.
  bool descend(const std::vector<double>& from, const std::vector<double>& step) {
    for (int halvings = 0; halvings < 30; ++halvings) {
      move(from, step, std::ldexp(1.0, -halvings));
      const std::vector<double> next = evaluate() ? newton_step() : std::vector<double>();
      if (!next.empty() && linear::largest_magnitude(next) < linear::largest_magnitude(step)) {
        return true;
      }
    }
    return false;
  }

  bool search() {
    for (int iteration = 0; iteration < 100 && evaluate() && factor(); ++iteration) {
      const std::vector<double> from = derivatives_;
      const std::vector<double> step = newton_step();
      if (step.empty()) {
        return false;
      }
      // What so short a step leaves is its square.
      if (linear::largest_magnitude(step) <= 1e-9 * move(from, step, 1)) {
        return true;
      }
      if (!descend(from, step)) {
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
  Partials jacobian_;
  std::vector<double> values_;
  linear::ListedLu lu_{linear::klu_maker()};
};

}  // namespace

std::string make_consistent(DerivativeArray& array, const Examined& examined,
                            std::vector<double>& derivatives) {
  for (int k = std::ranges::max(examined.offsets.c); k >= 0; --k) {
    const std::vector<double> before = derivatives;
    if (!Stage(array, examined, k, derivatives).solve()) {
      derivatives = before;
      return "no consistent initial values were found for the equations that are " +
             std::to_string(k) + " differentiations short of their last. Try a better guess.";
    }
  }
  return {};
}

}  // namespace smoothdae::structure
