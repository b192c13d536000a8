#include "untidy/trial.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

#include "dassl_family.hpp"
#include "harness/peer.hpp"
#include "harness/solving.hpp"
#include "slots.hpp"

namespace smoothdae::testset::untidy {
namespace {

using legacy::Info;

double output_time(const Model& model, std::size_t index) {
  return model.end * (static_cast<double>(index + 1) / model.outputs);
}

std::vector<double> absolute_tolerances(const Model& model) {
  std::vector<double> atol = model.sizes;
  std::ranges::transform(atol, atol.begin(), [&](double size) { return model.tol * size; });
  return atol;
}

// What a Fortran main program would hold. RPAR is opaque to the solvers, so it carries this.
class Program {
 public:
  explicit Program(const Model& model)
      : model_(model),
        y_(model.y0),
        yp_(model.yp0),
        rtol_(y_.size(), model.tol),
        atol_(absolute_tolerances(model)),
        rwork_(50 + (9 + y_.size()) * y_.size()),
        iwork_(40 + y_.size()) {
    info()[Info::vector_tolerances] = 1;
    info()[Info::single_step] = info()[Info::stop_time] = model.commit ? 1 : 0;
    info()[Info::max_step] = model.max_step ? 1 : 0;
    const legacy::RealArray rwork = rwork_.data();
    rwork[legacy::Real::stop_time] = model.end;
    rwork[legacy::Real::max_step] = model.max_step.value_or(0);
  }

  Path run(Ddassl& ddassl) { return run(ddassl, res, nullptr); }
  Path run(Ddaspk& ddaspk) { return run(ddaspk, res_with_cj, nullptr, nullptr); }

 private:
  Path run(auto& solver, auto* residual, auto... unused_routines) {
    const auto neq = static_cast<int>(y_.size());
    const auto lrw = static_cast<int>(rwork_.size());
    const auto liw = static_cast<int>(iwork_.size());
    // IDID = -1 says only that 500 steps have been taken.
    for (int idid = 0; idid >= -1 && path_.calls < most_calls &&
                       std::cmp_less(path_.outputs.size(), model_.outputs);) {
      const double t_out = output_time(model_, path_.outputs.size());
      solver(residual, &neq, &t_, y_.data(), yp_.data(), &t_out, info_.data(), rtol_.data(),
             atol_.data(), &idid, rwork_.data(), &lrw, iwork_.data(), &liw,
             reinterpret_cast<double*>(this), nullptr, unused_routines...);
      info()[Info::continuation] = 1;
      if (idid > 0 && model_.commit) {
        model_.commit(t_, y_);
      }
      if (idid > 0 && t_ == t_out) {
        path_.outputs.push_back(y_);
      }
    }
    return path_;
  }

  static void res(const double* t, double* y, double* yprime, double* delta, int* /*ires*/,
                  double* rpar, int* /*ipar*/) {
    Program& program = *reinterpret_cast<Program*>(rpar);
    const std::size_t n = program.y_.size();
    ++program.path_.calls;
    program.model_.residual(*t, {y, n}, {yprime, n}, {delta, n});
  }

  static void res_with_cj(const double* t, double* y, double* yprime, const double* /*cj*/,
                          double* delta, int* ires, double* rpar, int* ipar) {
    res(t, y, yprime, delta, ires, rpar, ipar);
  }

  legacy::InfoArray info() { return info_.data(); }

  const Model& model_;
  double t_ = 0;
  std::vector<double> y_;
  std::vector<double> yp_;
  std::vector<double> rtol_;
  std::vector<double> atol_;
  std::array<int, 20> info_{};
  std::vector<double> rwork_;
  std::vector<int> iwork_;
  Path path_;
};

// Without a slope the solver finds consistent values, which is how a new program has that done.
Path run_natively(const Model& model, std::string_view controller) {
  Path path;
  const auto residual = [&](double t, ConstVector y, ConstVector yp, Vector r) {
    ++path.calls;
    model.residual(t, y, yp, r);
  };
  Options options{.rtol = model.tol, .atol = absolute_tolerances(model)};
  options.controller = Controller::named(controller).value();
  options.max_step = model.max_step.value_or(HUGE_VAL);
  options.max_steps = most_calls;
  options.stop_time = model.end;
  Solver solver({.residual = residual, .y0 = model.y0, .yp0 = model.yp0}, options);
  while (solver.status() == Status::ok && path.calls < most_calls &&
         std::cmp_less(path.outputs.size(), model.outputs)) {
    const double t_out = output_time(model, path.outputs.size());
    const Status status = model.commit ? solver.step_towards(t_out) : solver.advance_to(t_out);
    if (model.commit) {
      model.commit(solver.state().t, solver.state().y);
    }
    if (status == Status::ok && solver.state().t == t_out) {
      path.outputs.push_back(solver.state().y);
    }
  }
  return path;
}

}  // namespace

Path run_ours(const Model& model, Entry entry, std::string_view controller) {
  if (entry == Entry::native) {
    return run_natively(model, controller);
  }
  prepare_our_legacy_solvers(controller);
  return entry == Entry::dassl ? Program(model).run(dassl::ddassl_)
                               : Program(model).run(daspk2::ddaspk_);
}

Path run_the_original(const Model& model, Entry entry) {
  try {
    return entry == Entry::dassl ? Program(model).run(original_ddassl())
                                 : Program(model).run(original_ddaspk());
  } catch (const PeerAborted&) {
    return {};
  }
}

Model tightened(const Family& family, std::uint32_t seed) {
  Model model = family.model(seed, Version::reference);
  model.tol /= 1000;
  model.max_step = model.short_step;
  return model;
}

Verdict judge(const Model& model, const Path& path, const Path& reference) {
  if (std::cmp_less(path.outputs.size(), model.outputs)) {
    return {HUGE_VAL, path.calls};
  }
  double error = 0;
  for (std::size_t i = 0; i < model.y0.size(); ++i) {
    double size = std::abs(model.y0[i]);
    double miss = 0;
    for (std::size_t k = 0; k < path.outputs.size(); ++k) {
      const double distance = std::abs(path.outputs[k][i] - reference.outputs.at(k)[i]);
      size = std::max(size, std::abs(reference.outputs[k][i]));
      miss = std::isnan(distance) ? HUGE_VAL : std::max(miss, distance);
    }
    error = std::max(error, miss / (model.tol * (model.sizes[i] + size)));
  }
  return {error, path.calls};
}

void Tally::add(std::uint32_t seed, const Verdict& ours, const Verdict& original) {
  ++models;
  ours_right += ours.is_right() ? 1U : 0U;
  if (!original.is_right()) {
    return;
  }
  ++original_right;
  call_ratios.push_back(static_cast<double>(ours.calls) / static_cast<double>(original.calls));
  if (ours.is_right()) {
    // Below a hundredth of the tolerance the errors are partly the reference's.
    error_ratios.push_back((ours.error + 0.01) / (original.error + 0.01));
  } else {
    losses.push_back(seed);
  }
}

std::vector<Tally> try_family(const Family& family, std::uint32_t first, std::uint32_t count,
                              std::span<const Entry> entries, std::string_view controller) {
  std::vector<Tally> tallies(entries.size());
  for (std::uint32_t seed = first; seed < first + count; ++seed) {
    const Model model = family.model(seed);
    const Model tight = tightened(family, seed);
    const Path reference = run_ours(tight, Entry::daspk, "h211b");
    if (std::cmp_less(reference.outputs.size(), model.outputs)) {
      throw std::runtime_error("the reference of " + std::string(family.name) + " " +
                               std::to_string(seed) + " has failed");
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
      Model our_model = family.model(seed);
      if (entries[k] == Entry::native) {  // It asks for a consistent start.
        our_model.y0 = tight.y0;
        our_model.yp0 = tight.yp0;
      }
      const Path ours = run_ours(our_model, entries[k], controller);
      const Path theirs = run_the_original(family.model(seed), entries[k]);
      tallies[k].add(seed, judge(model, ours, reference), judge(model, theirs, reference));
    }
  }
  return tallies;
}

}  // namespace smoothdae::testset::untidy
