#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stdexcept>

#include "harness/solving.hpp"
#include "slots.hpp"
#include "support/support.h"

// XSETF does not silence DDASSL, but a program may bring its own XERMSG.
void xermsg_(const char* /*library*/, const char* /*routine*/, const char* /*msg*/,
             const int* /*nerr*/, const int* /*level*/, size_t /*library_length*/,
             size_t /*routine_length*/, size_t /*msg_length*/) {}

namespace smoothdae::testset {
namespace {

using legacy::Info;
using legacy::Integer;
using legacy::Real;

std::string cause_of(int idid) {
  switch (idid) {
    case -1:
      return "too_many_steps";
    case -2:
      return "too_much_accuracy";
    case -3:
      return "bad_weight";
    case -6:
      return "error_test_failed";
    case -7:
    case -9:
      return "newton_failed";
    case -8:
      return "singular_matrix";
    case -10:
      return "refused";
    case -33:
      return "invalid_input";
    default:
      return "idid_" + std::to_string(idid);
  }
}

// What a Fortran main program would hold.
class Driver {
 public:
  Driver(Ddaspk& ddaspk, const TestProblem& problem, double tol, const Driving& driving)
      : ddaspk_(ddaspk),
        problem_(problem),
        driving_(driving),
        tolerances_(problem.tolerances(tol)),
        t_(problem.times.front()),
        y_(problem.y0),
        yp_(problem.yp0),
        rwork_(minimum_lrw(problem)),
        iwork_(40 + (problem.index() > 1 ? 2 : 1) * y_.size()) {
    info()[Info::single_step] = driving.calling == Calling::stepwise ? 1 : 0;
    set_tolerances();
    mask_high_indices();
    if (problem.band) {
      info()[Info::band] = 1;
      iwork()[Integer::lower_band] = static_cast<int>(problem.band->lower);
      iwork()[Integer::upper_band] = static_cast<int>(problem.band->upper);
    }
  }

  Solution solve() {
    Solution solution;
    for (std::size_t stretch = 1; stretch < problem_.times.size(); ++stretch) {
      const int idid = solve_stretch(problem_.times[stretch], solution.path);
      solution.statistics += statistics();
      if (idid < 0) {
        solution.status = cause_of(idid);
        return solution;
      }
      problem_.cross_jump(t_, y_, yp_);
    }
    solution.y = y_;
    return solution;
  }

 private:
  static std::size_t minimum_lrw(const TestProblem& problem) {
    const std::size_t n = problem.y0.size();
    const std::size_t base = 50 + (problem.index() > 1 ? 10 : 9) * n;
    if (!problem.band) {
      return base + n * n;
    }
    const std::size_t width = problem.band->lower + problem.band->upper + 1;
    return base + (width + problem.band->lower) * n + 2 * (n / width + 1);
  }

  // DDASPK takes both tolerances as scalars, or both as vectors.
  void set_tolerances() {
    auto& [rtol, atol] = tolerances_;
    if (rtol.size() > 1 || atol.size() > 1) {
      info()[Info::vector_tolerances] = 1;
      rtol.resize(y_.size(), rtol.front());
      atol.resize(y_.size(), atol.front());
    }
  }

  // DDASPK cannot be told an index, but it can leave variables out of the error test.
  void mask_high_indices() {
    const std::vector<int> indices = problem_.variable_indices();
    info()[Info::mask_algebraic] = indices.empty() ? 0 : 1;
    for (std::size_t i = 0; i < indices.size(); ++i) {
      iwork_[40 + i] = indices[i] > 1 ? -1 : 1;
    }
  }

  // RPAR is opaque to DDASPK, so it can carry the problem.
  static void res(const double* t, double* y, double* yprime, const double* /*cj*/, double* delta,
                  int* ires, double* rpar, int* /*ipar*/) {
    const TestProblem& problem = reinterpret_cast<const Driver*>(rpar)->problem_;
    const std::size_t n = problem.y0.size();
    if (problem.residual(*t, {y, n}, {yprime, n}, {delta, n}) != Evaluation::ok) {
      *ires = -1;
    }
  }

  // After one step under INFO(3) = 1, or after the 500 that one call may take.
  static bool unfinished(int idid) { return idid == 1 || idid == -1; }

  int solve_stretch(double end, Path& path) {
    info()[Info::continuation] = 0;
    info()[Info::stop_time] = end != problem_.times.back() ? 1 : 0;
    rwork()[Real::stop_time] = end;
    int idid = 0;
    cross_stretch(end, driving_.outputs, path, [&](double t_out) {
      idid = call_until(t_out);
      return idid > 0 ? ConstVector(y_) : ConstVector();
    });
    return idid;
  }

  int call_until(double t_out) {
    const auto neq = static_cast<int>(y_.size());
    const auto lrw = static_cast<int>(rwork_.size());
    const auto liw = static_cast<int>(iwork_.size());
    int idid = 0;
    do {
      ddaspk_(res, &neq, &t_, y_.data(), yp_.data(), &t_out, info_.data(), tolerances_.rtol.data(),
              tolerances_.atol.data(), &idid, rwork_.data(), &lrw, iwork_.data(), &liw,
              reinterpret_cast<double*>(this), nullptr, nullptr, nullptr);
      info()[Info::continuation] = 1;
    } while (unfinished(idid) && iwork()[Integer::steps] < driving_.max_steps);
    return unfinished(idid) ? -1 : idid;
  }

  Statistics statistics() {
    const bool ours = &ddaspk_ == &daspk2::ddaspk_;
    return {.steps = iwork()[Integer::steps],
            .rejected = iwork()[Integer::rejected],
            .failed = iwork()[Integer::failed],
            .residuals = iwork()[Integer::residuals],
            .jacobians = iwork()[Integer::jacobians],
            .factorizations = ours ? static_cast<std::int64_t>(rwork()[Real::factorizations]) : 0,
            .newton_iterations = iwork()[Integer::newton_iterations]};
  }

  legacy::InfoArray info() { return info_.data(); }
  legacy::RealArray rwork() { return rwork_.data(); }
  legacy::IntegerArray iwork() { return iwork_.data(); }

  Ddaspk& ddaspk_;
  const TestProblem& problem_;
  Driving driving_;
  Tolerances tolerances_;
  double t_;
  std::vector<double> y_;
  std::vector<double> yp_;
  std::array<int, 20> info_{};
  std::vector<double> rwork_;
  std::vector<int> iwork_;
};

}  // namespace

Solution refusing_non_finite(Solution solution) {
  if (!std::ranges::all_of(solution.y, [](double y) { return std::isfinite(y); })) {
    return {.status = "non_finite", .statistics = solution.statistics};
  }
  return solution;
}

Solution solve_through(Ddaspk& ddaspk, const TestProblem& problem, double tol,
                       const Driving& driving) {
  return Driver(ddaspk, problem, tol, driving).solve();
}

void prepare_our_legacy_solvers(std::string_view controller) {
  const int silent = 0;
  xsetf_(&silent);
  int error = 0;
  smoothdae_set_controller_(controller.data(), &error, controller.size());
  if (error != 0) {
    throw std::invalid_argument("no controller is called " + std::string(controller));
  }
}

Solution solve_through_daspk2(const TestProblem& problem, double tol, std::string_view controller,
                              const Driving& driving) {
  prepare_our_legacy_solvers(controller);
  return solve_through(daspk2::ddaspk_, problem, tol, driving);
}

}  // namespace smoothdae::testset
