#include "comparison.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <sstream>

#include "allowances.hpp"

namespace smoothdae::peers {
namespace {

// One return of each solver, side by side.
class Comparison {
 public:
  Comparison(const Request& request, const Return& ours, const Return& theirs)
      : request_(request), ours_(ours), theirs_(theirs) {}

  std::string first_difference() {
    compare_status();
    if (request_.is_daspk()) {
      compare_reported_slots();
    }
    if (ours_.idid > 0) {
      compare_time();
      compare_solution();
      compare_roots();
    } else {
      compare_failure();
    }
    return difference_;
  }

 private:
  void expect(const std::string& what, double ours, double expected, double slack = 0) {
    if (difference_.empty() && !(std::abs(ours - expected) <= slack)) {
      std::ostringstream text;
      text.precision(16);
      text << what << " is " << ours << " for " << expected << " (IDID " << ours_.idid << " at "
           << ours_.t << ", Octave's " << theirs_.idid << " at " << theirs_.t << ")";
      difference_ = text.str();
    }
  }

  // Each step may add an error of one weight, and the problems damp what they inherit. That holds
  // in the mean square over the components, so one of them may have all of it.
  [[nodiscard]] double slack(int i) const {
    const int steps = 2 + std::max(ours_.steps(), theirs_.steps());
    const double y = request_.problem.solution(i, ours_.t);
    return steps * std::sqrt(request_.neq) * request_.weight(i, y);
  }

  void compare_status() {
    expect("IDID", settled_idid(request_, ours_), settled_idid(request_, theirs_));
    expect("the message's number", ours_.message, theirs_.message);
    for (std::size_t i = 1; i < ours_.info.size(); ++i) {
      const int expected = i == step_mode ? request_.info[i] : theirs_.info[i];
      expect("INFO(" + std::to_string(i) + ")", ours_.info[i], expected);
    }
  }

  // The minimum lengths, and the inputs that are replaced by their defaults.
  void compare_reported_slots() {
    const auto compare_integers = [this](std::initializer_list<std::size_t> slots) {
      for (const std::size_t slot : slots) {
        expect("IWORK(" + std::to_string(slot) + ")", ours_.iwork[slot], theirs_.iwork[slot]);
      }
    };
    if (ours_.idid != -33 || ours_.message == 4 || ours_.message == 5) {
      compare_integers({17, 18});
    }
    if (ours_.idid != -33) {
      compare_integers({1, 2, 3, 24, 25, 26, 27, 28, 32, 33, 34, 35});
      for (const std::size_t slot : {1U, 2U, 10U, 14U, 15U}) {
        expect("RWORK(" + std::to_string(slot) + ")", ours_.rwork[slot], theirs_.rwork[slot],
               1e-12 * std::abs(theirs_.rwork[slot]));
      }
    }
  }

  [[nodiscard]] bool is_at_root_of(Root::Form form) const {
    const auto& roots = request_.problem.roots;
    for (std::size_t i = 0; ours_.idid == 4 && i < roots.size(); ++i) {
      if (ours_.jroot[i] != 0 && roots[i].form == form) {
        return true;
      }
    }
    return false;
  }

  void compare_time() {
    if (is_at_root_of(Root::Form::of_solution)) {
      expect("the root", ours_.t, theirs_.t, 2 * slack(0) / request_.problem.slope(0, ours_.t));
    } else {
      expect("T", ours_.t, theirs_.t, is_at_root_of(Root::Form::of_time) ? 1e-12 : 0);
    }
  }

  // The solvers do not control the error of YPRIME. At order 1 it goes as the root of a weight.
  void compare_solution() {
    const Problem& problem = request_.problem;
    for (int i = 0; i < request_.neq; ++i) {
      const auto at = static_cast<std::size_t>(i);
      const double exact = problem.solution(i, ours_.t);
      const double their_error = theirs_.y[at] - problem.solution(i, theirs_.t);
      expect("Y against the solution", ours_.y[at], exact, slack(i));
      expect("Y", ours_.y[at], exact + their_error, 2 * slack(i));
      if (!problem.is_algebraic(i)) {
        const double slope_slack = 10 * std::sqrt(request_.weight(i, exact));
        expect("YPRIME against the solution", ours_.yprime[at], problem.slope(i, ours_.t),
               slope_slack);
        const double excused = excused_yprime_error(request_, theirs_, request_.weight(i, exact));
        expect("YPRIME", ours_.yprime[at], theirs_.yprime[at], 2 * slope_slack + excused);
      }
    }
  }

  void compare_roots() {
    for (std::size_t i = 0; i < ours_.jroot.size(); ++i) {
      expect("JROOT(" + std::to_string(i + 1) + ")", ours_.jroot[i], theirs_.jroot[i]);
    }
    const Problem& problem = request_.problem;
    for (std::size_t i = 0; i < problem.roots.size(); ++i) {
      const Root& root = problem.roots[i];
      const double beyond =
          problem.direction * root.sign * problem.root_function(root, ours_.t, ours_.y.data());
      if (ours_.jroot[i] == 1) {  // Event handlers rely on T lying on the far side.
        expect("the root function", beyond, std::abs(beyond));
      }
    }
  }

  // Failures are provoked only where T is known: at the start, or at a stop time.
  void compare_failure() {
    expect("T", ours_.t, theirs_.t, ours_.idid == -33 ? 0 : 1e-12);
    expect("whether RTOL was raised", ours_.rtol > request_.rtol ? 1 : 0,
           theirs_.rtol > request_.rtol ? 1 : 0);
    if (request_.is_first && ours_.idid != -12) {
      for (std::size_t i = 0; i < request_.y.size(); ++i) {
        expect("Y after a failure", ours_.y[i], request_.y[i]);
      }
    }
  }

  const Request& request_;
  const Return& ours_;
  const Return& theirs_;
  std::string difference_;
};

}  // namespace

std::string disagreement(const Request& request, const Answer& ours, const Answer& theirs) {
  if (!ours.broken_promise.empty()) {
    return ours.broken_promise;
  }
  for (std::size_t i = 0; i < std::min(ours.returns.size(), theirs.returns.size()); ++i) {
    const Return expected = without_false_singularity(request, theirs.returns[i]);
    std::string found = Comparison(request, ours.returns[i], expected).first_difference();
    if (!found.empty()) {
      return found;
    }
  }
  const bool complete = !ours.returns.empty() && ours.returns.size() == theirs.returns.size();
  return complete ? "" : "the numbers of returns differ";
}

}  // namespace smoothdae::peers
