#include "optimal/framed_model.hpp"

#include "linear/vectors.hpp"
#include "optimal/functions.hpp"

namespace smoothdae::optimal {
namespace {

template <class Last>
Callback<Last> with_slopes(const ExplicitCallback<Last>& callback) {
  if (!callback) {
    return {};
  }
  return [&callback](double t, ConstVector y, ConstVector /*yp*/, ConstVector p, Last last) {
    return callback(t, y, p, last);
  };
}

template <class Last>
ExplicitCallback<Last> without_slopes(const Callback<Last>& callback) {
  if (!callback) {
    return {};
  }
  return [callback](double tau, ConstVector y, ConstVector q, Last last) {
    return callback(tau, y, {}, q, last);
  };
}

// M dy/dtau = pace f
ExplicitForm framed(const ExplicitForm& form, std::size_t size, Frame& frame) {
  const Functions f = frame.view(
      {size, with_slopes(form.f), with_slopes(form.derivative), with_slopes(form.pullback)},
      Frame::Kind::rate);
  ExplicitForm seen{.f = without_slopes(f.values),
                    .mass = form.mass,
                    .derivative = without_slopes(f.derivative),
                    .pullback = without_slopes(f.pullback)};
  if (form.jacobian) {
    seen.jacobian = [&](double tau, ConstVector y, ConstVector q, MatrixView a) {
      const Frame::Point at = frame.enter(tau, {}, q);
      const Evaluation outcome = form.jacobian(at.t, y, at.p, a);
      linear::scale(a.storage(), at.pace);
      return outcome;
    };
  }
  return seen;
}

// A callback about the iteration matrix, which is the user's at cj / pace. For an explicit form it
// is that times the pace, which `finish` is given to allow for.
template <class... Rest, class Finish>
Callback<double, Rest...> about_the_matrix(const Callback<double, Rest...>& callback, Frame& frame,
                                           Finish finish) {
  if (!callback) {
    return {};
  }
  return [&callback, &frame, finish](double tau, ConstVector y, ConstVector yp, ConstVector q,
                                     double cj, Rest... rest) {
    const Frame::Point at = frame.enter(tau, yp, q);
    const Evaluation outcome = callback(at.t, y, at.yp, at.p, cj / at.pace, rest...);
    finish(at.pace, rest...);
    return outcome;
  };
}

constexpr auto as_it_is = [](auto... /*pace and results*/) {};

Krylov framed(const Krylov& krylov, bool is_explicit, Frame& frame) {
  const auto divide = [=](double pace, Vector x) { linear::scale(x, is_explicit ? 1 / pace : 1); };
  const auto multiply = [=](double pace, ConstVector /*v*/, Vector product) {
    linear::scale(product, is_explicit ? pace : 1);
  };
  Krylov seen = krylov;
  seen.set_up = about_the_matrix(krylov.set_up, frame, as_it_is);
  seen.precondition = about_the_matrix(krylov.precondition, frame, divide);
  seen.precondition_transposed = about_the_matrix(krylov.precondition_transposed, frame, divide);
  seen.multiply = about_the_matrix(krylov.multiply, frame, multiply);
  return seen;
}

Functions view(Frame& frame, std::size_t count, const Callback<Vector>& values,
               const Derivative& derivative, const Pullback& pullback) {
  return frame.view(
      {count, referring_to(values), referring_to(derivative), referring_to(pullback)});
}

Events framed(const Events& events, std::size_t size, Frame& frame) {
  const Functions g = view(frame, events.crossings.size(), events.values, events.derivative, {});
  Events seen{.values = g.values, .crossings = events.crossings, .derivative = g.derivative};
  for (const Jump& jump : events.jumps) {
    const Functions after = view(frame, size, jump.values, jump.derivative, {});
    seen.jumps.push_back({after.values, after.derivative});
  }
  return seen;
}

}  // namespace

smoothdae::Problem framed(const smoothdae::Problem& model, Frame& frame) {
  const std::size_t size = model.y0.size();
  const Functions equations = view(frame, size, model.residual, model.derivative, model.pullback);
  smoothdae::Problem seen{.residual = equations.values,
                          .parameters = frame.parameters(),
                          .jacobian = about_the_matrix(model.jacobian, frame, as_it_is),
                          .band = model.band,
                          .sparse = model.sparse,
                          .events = framed(model.events, size, frame),
                          .indices = model.indices,
                          .derivative = equations.derivative,
                          .pullback = equations.pullback,
                          .breakpoints = model.breakpoints,
                          .names = model.names};
  if (model.explicit_form) {
    seen.explicit_form = framed(*model.explicit_form, size, frame);
  }
  if (model.krylov) {
    seen.krylov = framed(*model.krylov, model.explicit_form.has_value(), frame);
  }
  return seen;
}

}  // namespace smoothdae::optimal
