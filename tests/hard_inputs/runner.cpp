#include "hard_inputs/runner.hpp"

#include <algorithm>
#include <utility>

#include "fortran_compat/caller.hpp"
#include "smoothdae/smoothdae.h"

namespace smoothdae::test {

extern "C" External ddaskr_;

bool is_daspk31() {
  return false;
}

namespace {

std::vector<double> for_each_component(const Tolerance& tolerance, std::size_t size) {
  const std::span<const double> values = tolerance.values();
  return values.size() == 1 ? std::vector(size, values[0])
                            : std::vector(values.begin(), values.end());
}

Problem counting(Problem problem, long& calls) {
  problem.residual = [&calls, inner = problem.residual](double t, ConstVector y, ConstVector yp,
                                                        ConstVector p, Vector r) {
    ++calls;
    return inner(t, y, yp, p, r);
  };
  return problem;
}

Ending ending_of(bool arrived, bool stop_time, bool event) {
  if (arrived || stop_time) {
    return arrived ? Ending::arrived : Ending::stop_time;
  }
  return event ? Ending::event : Ending::failed;
}

class CppRunner final : public Runner {
 public:
  CppRunner(const Problem& problem, const Options& options)
      : solver_(counting(problem, calls), options) {}

  Ending advance(double t_out) override {
    const Status status = solver_.advance_to(t_out);
    t = solver_.state().t;
    y = solver_.state().y;
    message = solver_.message();
    code = static_cast<int>(status);
    steps = solver_.statistics().steps;
    return ending_of(status == Status::ok, status == Status::stop_time, status == Status::event);
  }

 private:
  Solver solver_;
};

class CRunner final : public Runner {
 public:
  CRunner(const Problem& problem, const Options& options)
      : problem_(counting(problem, calls)),
        solver_(smoothdae_create(problem.y0.size(), residual, this), smoothdae_destroy) {
    const std::size_t size = problem.y0.size();
    y.resize(size);
    smoothdae_set_vector_tolerances(solver_.get(), for_each_component(options.rtol, size).data(),
                                    for_each_component(options.atol, size).data());
    smoothdae_set_non_negative(solver_.get(), options.non_negative.size(),
                               options.non_negative.data());
    smoothdae_set_events(solver_.get(), problem.events.crossings.size(), events, nullptr);
    smoothdae_set_max_steps(solver_.get(), options.max_steps);
    smoothdae_set_jacobian(solver_.get(), problem.jacobian ? jacobian : nullptr);
    if (options.stop_time) {
      smoothdae_set_stop_time(solver_.get(), *options.stop_time);
    }
    if (problem.initialization) {
      std::vector<int> codes(size);
      std::ranges::transform(problem.initialization->unknowns, codes.begin(),
                             [](Unknown unknown) { return static_cast<int>(unknown); });
      smoothdae_set_initialization(solver_.get(), codes.data(), nullptr, nullptr, 1);
    }
    smoothdae_start(solver_.get(), problem.t0, problem.y0.data(), problem.yp0.data());
  }

  Ending advance(double t_out) override {
    code = smoothdae_advance_to(solver_.get(), t_out);
    message = smoothdae_message(solver_.get());
    steps = smoothdae_statistics(solver_.get(), SMOOTHDAE_COUNT_STEPS);
    smoothdae_get_state(solver_.get(), &t, y.data(), nullptr);
    return ending_of(code == SMOOTHDAE_OK, code == SMOOTHDAE_STOP_TIME, code == SMOOTHDAE_EVENT);
  }

 private:
  static int residual(double time, const double* x, const double* xp, const double* /*p*/,
                      double* r, void* data) {
    const Problem& problem = static_cast<CRunner*>(data)->problem_;
    const std::size_t size = problem.y0.size();
    const Evaluation answer = problem.residual(time, {x, size}, {xp, size}, {}, {r, size});
    return answer == Evaluation::stop ? SMOOTHDAE_STOP : static_cast<int>(answer);
  }

  static int events(double time, const double* x, const double* xp, const double* /*p*/, double* g,
                    void* data) {
    const Problem& problem = static_cast<CRunner*>(data)->problem_;
    const std::size_t size = problem.y0.size();
    problem.events.values(time, {x, size}, {xp, size}, {}, {g, problem.events.crossings.size()});
    return 0;
  }

  static int jacobian(double time, const double* x, const double* xp, const double* /*p*/,
                      double cj, smoothdae_matrix* a, void* data) {
    const Problem& problem = static_cast<CRunner*>(data)->problem_;
    const std::size_t size = problem.y0.size();
    std::vector<double> entries(size * size);
    problem.jacobian(time, {x, size}, {xp, size}, {}, cj, MatrixView(entries, size));
    for (std::size_t k = 0; k < entries.size(); ++k) {
      smoothdae_matrix_set(a, k % size, k / size, entries[k]);
    }
    return 0;
  }

  Problem problem_;
  std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)> solver_;
};

class LegacyRunner final : public Runner {
 public:
  LegacyRunner(const Problem& problem, const Options& options)
      : problem_(counting(problem, calls)),
        size_(problem.y0.size()),
        most_steps_(options.max_steps),
        caller_(Caller::chain(static_cast<int>(std::max<std::size_t>(size_, 2)))) {
    caller_.neq = static_cast<int>(size_);
    caller_.t = problem.t0;
    caller_.y = problem.y0;
    caller_.yp = problem.yp0;
    caller_.info(2) = 1;
    caller_.rtol = for_each_component(options.rtol, size_);
    caller_.atol = for_each_component(options.atol, size_);
    caller_.info(10) = options.non_negative.empty() ? 0 : 2;
    if (options.stop_time) {
      caller_.set_stop_time(*options.stop_time);
    }
    for (std::size_t j = 0; problem.initialization && j < size_; ++j) {
      caller_.info(11) = 1;
      caller_.iwork(41 + j) = problem.initialization->unknowns[j] == Unknown::value ? -1 : 1;
    }
    wrap_the_callbacks();
  }

  Ending advance(double t_out) override {
    // A call that has failed before any step is repeated as a first call.
    caller_.info(1) = caller_.idid == 0 || caller_.idid == -12 ? 0 : 1;
    do {
      take_messages();
      code = caller_.call(t_out);
      caller_.info(1) = 1;
    } while (code == -1 && caller_.iwork(11) < most_steps_);
    message = text_of(take_messages());
    t = caller_.t;
    y = caller_.y;
    steps = caller_.iwork(11);
    return ending_of(code == 3, code == 2, code == 5);
  }

  [[nodiscard]] std::string variable(std::size_t i) const override {
    return "Y(" + std::to_string(i + 1) + ")";
  }
  [[nodiscard]] std::string equation(std::size_t i) const override {
    return "DELTA(" + std::to_string(i + 1) + ")";
  }

 private:
  static void roots(const int*, const double* time, const double* x, const double* xp, const int*,
                    double* g, Caller* caller) {
    caller->roots({*time, x, xp, 0}, g);
  }

  void wrap_the_callbacks() {
    caller_.res = [this](const Point& at, double* delta) {
      return -static_cast<int>(
          problem_.residual(at.t, {at.y, size_}, {at.yp, size_}, {}, {delta, size_}));
    };
    caller_.info(5) = problem_.jacobian ? 1 : 0;
    caller_.jac = [this](const Point& at, double* pd) {
      problem_.jacobian(at.t, {at.y, size_}, {at.yp, size_}, {}, at.cj,
                        MatrixView({pd, size_ * size_}, size_));
    };
    caller_.jroot.resize(problem_.events.crossings.size());
    caller_.roots = [this](const Point& at, double* g) {
      problem_.events.values(at.t, {at.y, size_}, {at.yp, size_}, {}, {g, caller_.jroot.size()});
    };
    caller_.entry = [](Caller& c, double t_out) {
      int count = static_cast<int>(c.jroot.size());
      enter(ddaskr_, c, t_out, external(call_res), jac_of(c), nullptr, external(roots), &count,
            c.jroot.data());
    };
  }

  Problem problem_;
  std::size_t size_;
  std::int64_t most_steps_;
  Caller caller_;
};

}  // namespace

std::string Runner::variable(std::size_t i) const {
  return "y[" + std::to_string(i) + "]";
}

std::string Runner::equation(std::size_t i) const {
  return "F[" + std::to_string(i) + "]";
}

std::unique_ptr<Runner> make_runner(Interface way_in, const Problem& problem,
                                    const Options& options) {
  if (way_in == Interface::cpp) {
    return std::make_unique<CppRunner>(problem, options);
  }
  if (way_in == Interface::c) {
    return std::make_unique<CRunner>(problem, options);
  }
  return std::make_unique<LegacyRunner>(problem, options);
}

}  // namespace smoothdae::test
