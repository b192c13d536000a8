// The search for peaks of the path constraints within one shooting interval.
#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <map>

#include "base/vectors.hpp"
#include "optimal/integrator.hpp"
#include "optimal/outputs.hpp"
#include "smoothdae/solver.hpp"

namespace smoothdae::optimal {
namespace {

// How far a constraint's values lie beyond its bounds at each time, which is negative inside them.
class ExcessProfile {
 public:
  ExcessProfile(const Layout& layout, const Term& term, std::size_t first)
      : index_(term.first),
        constraint_(layout.problem.constraints[index_]),
        first_(first),
        count_(layout.functions[term.functions].count),
        rtol_(largest_magnitude(layout.options.integration.rtol.values())),
        feasibility_(layout.options.termination.feasibility * constraint_.scale) {}

  void add(const State& state) {
    const ConstVector values = ConstVector(state.derived).subspan(first_, count_);
    double excess = -HUGE_VAL;
    for (const double value : values) {
      excess =
          std::max({excess, value - constraint_.bounds.upper, constraint_.bounds.lower - value});
    }
    size_ = std::max(size_, largest_magnitude(values));
    samples_[state.t] = excess;
  }

  // The vertices of the parabolas through each highest sample and its neighbours. Those that stay
  // inside the bounds by more than the parabola could be wrong are left out. Where it could be far
  // off, the gaps are halved too.
  void add_vertices_to(std::vector<double>& times) const {
    const std::vector<std::pair<double, double>> all(samples_.begin(), samples_.end());
    for (std::size_t i = 1; i + 1 < all.size(); ++i) {
      const auto [t, here] = all[i];
      const double back = t - all[i - 1].first;
      const double ahead = all[i + 1].first - t;
      const double rise = (here - all[i - 1].second) / back;
      const double fall = (here - all[i + 1].second) / ahead;
      const double bend = (rise + fall) / (back + ahead);
      const double offset = (rise / bend - back) / 2;
      const bool is_near = (rise >= 0 && fall >= 0) || i == 1 || i + 2 == all.size();
      const double doubt = bend * (back + ahead) * (back + ahead);
      if (bend > 0 && is_near && -back < offset && offset < ahead && here + 10 * doubt > 0 &&
          doubt > feasibility_) {
        times.push_back(t + offset);
        if (doubt > 1e3 * feasibility_) {
          times.insert(times.end(), {t - back / 2, t + ahead / 2});
        }
      }
    }
  }

  // What lies within the integration's own error is no violation.
  void add_peaks_to(std::vector<Peak>& peaks) const {
    constexpr std::size_t most = 4;
    std::vector<Peak> own;
    for (auto at = samples_.begin(); at != samples_.end(); ++at) {
      const bool is_highest =
          (at == samples_.begin() || std::prev(at)->second < at->second) &&
          (std::next(at) == samples_.end() || std::next(at)->second <= at->second);
      if (const double beyond = at->second - 3 * rtol_ * size_; is_highest && beyond > 0) {
        own.push_back({index_, at->first, beyond / constraint_.scale});
      }
    }
    std::ranges::stable_sort(own, std::greater(), &Peak::violation);
    own.resize(std::min(own.size(), most));
    peaks.insert(peaks.end(), own.begin(), own.end());
  }

 private:
  std::size_t index_;
  const Constraint& constraint_;
  std::size_t first_;
  std::size_t count_;
  double rtol_;
  double feasibility_;
  double size_ = 0;
  std::map<double, double> samples_;
};

// It samples at those times, and at every step and event on the way if `at_each_step` is set.
Shot sample_along(Solver solver, ConstVector times, bool at_each_step,
                  std::vector<ExcessProfile>& profiles) {
  using enum smoothdae::Status;
  for (const double t : times) {
    do {
      const smoothdae::Status status = at_each_step ? solver.step_towards(t) : solver.advance_to(t);
      if (status != ok && status != event) {
        return {status, solver.message()};
      }
      for (ExcessProfile& profile : profiles) {
        profile.add(solver.state());
      }
    } while (solver.state().t < t);
  }
  return {};
}

}  // namespace

// The steps resolve the states, and an even grid the controls. Further runs close in on the
// peaks that lie between the samples.
Shot IntervalIntegrator::find_peaks() {
  constexpr int most_runs = 6;
  const std::size_t parts = std::max<std::size_t>(128, layout_.options.samples);
  smoothdae::Problem whole = problem();
  whole.derived = transform_.apply(stacked(layout_, layout_.path_terms));
  std::vector<ExcessProfile> profiles;
  std::size_t first = 0;
  for (const Term& term : layout_.path_terms) {
    profiles.emplace_back(layout_, term, first);
    first += layout_.functions[term.functions].count;
  }
  std::vector<double> times;
  for (std::size_t i = 0; i <= parts; ++i) {
    times.push_back(interval_.span.at(static_cast<double>(i) / static_cast<double>(parts)));
  }
  const Solver solver(std::move(whole), options());
  Shot shot = sample_along(solver, times, true, profiles);
  for (int run = 0; run < most_runs && shot.ok() && !times.empty(); ++run) {
    times.clear();
    for (const ExcessProfile& profile : profiles) {
      profile.add_vertices_to(times);
    }
    std::ranges::sort(times);
    shot = sample_along(solver, times, false, profiles);
  }
  for (const ExcessProfile& profile : profiles) {
    profile.add_peaks_to(shot.peaks);
  }
  return shot;
}

}  // namespace smoothdae::optimal
