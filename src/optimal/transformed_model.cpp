// Applies a Transform to the user's equations, and to the callbacks that help to solve them.
#include <functional>

#include "base/vectors.hpp"
#include "optimal/transform.hpp"
#include "problem/pullbacks.hpp"

namespace smoothdae::optimal {
namespace {

// The next three wrap a callback, and leave an empty one empty.

template <class Last>
Callback<Last> referring_to(const Callback<Last>& callback) {
  return callback ? Callback<Last>(std::cref(callback)) : Callback<Last>();
}

template <class Last>
Callback<Last> with_slopes(const ExplicitCallback<Last>& callback) {
  const auto call = [&callback](double t, ConstVector y, ConstVector /*yp*/, ConstVector p,
                                Last last) { return callback(t, y, p, last); };
  return callback ? call : Callback<Last>();
}

template <class Last>
ExplicitCallback<Last> without_slopes(const Callback<Last>& callback) {
  const auto call = [callback](double tau, ConstVector y, ConstVector q, Last last) {
    return callback(tau, y, {}, q, last);
  };
  return callback ? call : ExplicitCallback<Last>();
}

// The equations become M dy/dtau = stretch f.
ExplicitForm transformed(const ExplicitForm& form, std::size_t size, Transform& transform) {
  const Functions f = transform.apply({size, with_slopes(form.f), with_slopes(form.derivative),
                                       with_slopes(smoothdae::problem::pullback_in(form))},
                                      Transform::Kind::rate);
  ExplicitForm own{.f = without_slopes(f.values),
                   .mass = form.mass,
                   .derivative = without_slopes(f.derivative),
                   .pullback = without_slopes(f.pullback)};
  if (form.jacobian) {
    own.jacobian = [&](double tau, ConstVector y, ConstVector q, MatrixView a) {
      const Transform::Arguments at = transform.arguments(tau, {}, q);
      const Evaluation outcome = form.jacobian(at.t, y, at.p, a);
      base::scale(a.storage(), at.stretch);
      return outcome;
    };
  }
  return own;
}

// The solver's iteration matrix is the user's at cj / stretch. For an explicit form it is that
// times the stretch, for which rescale(stretch, rest...) corrects the result.
template <class... Rest, class Rescale>
Callback<double, Rest...> matrix_callback(const Callback<double, Rest...>& callback,
                                          Transform& transform, Rescale rescale) {
  if (!callback) {
    return {};
  }
  return [&callback, &transform, rescale](double tau, ConstVector y, ConstVector yp, ConstVector q,
                                          double cj, Rest... rest) {
    const Transform::Arguments at = transform.arguments(tau, yp, q);
    const Evaluation outcome = callback(at.t, y, at.yp, at.p, cj / at.stretch, rest...);
    rescale(at.stretch, rest...);
    return outcome;
  };
}

constexpr auto no_rescaling = [](auto... /*stretch and results*/) {};

Krylov transformed(const Krylov& krylov, bool is_explicit, Transform& transform) {
  const auto divide = [=](double stretch, Vector x) {
    base::scale(x, is_explicit ? 1 / stretch : 1);
  };
  const auto multiply = [=](double stretch, ConstVector /*v*/, Vector product) {
    base::scale(product, is_explicit ? stretch : 1);
  };
  Krylov own = krylov;
  own.set_up = matrix_callback(krylov.set_up, transform, no_rescaling);
  own.precondition = matrix_callback(krylov.precondition, transform, divide);
  own.precondition_transposed = matrix_callback(krylov.precondition_transposed, transform, divide);
  own.multiply = matrix_callback(krylov.multiply, transform, multiply);
  return own;
}

}  // namespace

smoothdae::Problem Transform::apply_to_model(const smoothdae::Problem& model) {
  const auto apply_to = [this](std::size_t count, const Callback<Vector>& values,
                               const Derivative& derivative, const Pullback& pullback) {
    return apply({count, referring_to(values), referring_to(derivative), referring_to(pullback)});
  };
  const std::size_t size = model.y0.size();
  const Events& events = model.events;
  const Functions f =
      apply_to(size, model.residual, model.derivative, smoothdae::problem::pullback_in(model));
  const Functions g = apply_to(events.crossings.size(), events.values, events.derivative, {});
  smoothdae::Problem own{
      .residual = f.values,
      .parameters = ones_,
      .jacobian = matrix_callback(model.jacobian, *this, no_rescaling),
      .band = model.band,
      .sparse = model.sparse,
      .events = {.values = g.values, .crossings = events.crossings, .derivative = g.derivative},
      .indices = model.indices,
      .derivative = f.derivative,
      .pullback = f.pullback,
      .breakpoints = model.breakpoints,
      .names = model.names};
  const auto apply_to_jump = [&](const Jump& jump) {
    const Functions after = apply_to(size, jump.values, jump.derivative, {});
    return Jump{after.values, after.derivative};
  };
  for (const Jump& jump : events.jumps) {
    own.events.jumps.push_back(apply_to_jump(jump));
  }
  for (const TimedJump& timed : model.jumps) {
    own.jumps.push_back({timed.t, apply_to_jump(timed.jump)});
  }
  if (model.explicit_form) {
    own.explicit_form = transformed(*model.explicit_form, size, *this);
  }
  if (model.krylov) {
    own.krylov = transformed(*model.krylov, model.explicit_form.has_value(), *this);
  }
  return own;
}

}  // namespace smoothdae::optimal
