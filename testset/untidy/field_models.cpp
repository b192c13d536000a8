// The families of models from the field, in natural units.

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "smoothdae/smoothdae.hpp"
#include "untidy/field.hpp"

namespace smoothdae::testset::untidy {
namespace {

using Numbers = std::vector<double>;
using Slopes = std::function<void(double t, ConstVector y, Vector f)>;
using Truth = decltype(FieldModel::truth);

Problem problem_of(const Slopes& f, const Numbers& y0) {
  Problem problem{.residual =
                      [f](double t, ConstVector y, ConstVector yp, Vector r) {
                        f(t, y, r);
                        std::ranges::transform(yp, r, r.begin(), std::minus());
                      },
                  .y0 = y0,
                  .yp0 = y0};
  f(0, y0, problem.yp0);
  return problem;
}

Truth in_closed_form(const std::function<Numbers(double t)>& solution) {
  return [=](const Numbers& times) {
    std::vector<Numbers> values(times.size());
    std::ranges::transform(times, values.begin(), solution);
    return values;
  };
}

// The twin has none of the trouble, and tolerances that suit its natural units.
Truth from_a_twin(const Problem& twin, double atol = 1e-12) {
  return [=](const Numbers& times) {
    const Result result =
        solve(twin, times, {.rtol = 1e-9, .atol = atol, .max_step = times.back() / 200});
    if (!result.ok()) {
      throw std::runtime_error("a reference has failed: " + result.message);
    }
    std::vector<Numbers> values;
    values.reserve(result.outputs.size());
    for (const State& state : result.outputs) {
      values.push_back(state.y);
    }
    return values;
  };
}

double signed_power(double x, double power) {
  return std::copysign(std::pow(std::abs(x), power), x);
}

// A forcing of size 1 that is there from the start, or sets in with a jump, a kink or smoothly.
std::function<double(double)> draw_forcing(Dice& dice, double end, bool may_jump) {
  const int kind = dice.between(may_jump ? 0 : 1, 4);
  const double onset = dice.one_in(2) ? 0 : end * dice.real(0.05, 0.3);
  const double frequency = dice.real(2, 20) / end;
  return [=](double t) {
    const double phase = frequency * (t - onset);
    if (kind == 4) {
      return std::exp(-std::pow(8 * (t - onset) / end - 3, 2));
    }
    const double wave = kind == 0 ? std::cos(phase) : std::pow(std::sin(phase), kind);
    return t < onset ? 0 : wave;
  };
}

}  // namespace

// A chain of vessels and an oscillator, all at zero. The last variable is zero but for round-off.
FieldModel driven_from_rest(Dice& dice) {
  const double end = dice.magnitude(3, 30);
  const auto force = draw_forcing(dice, end, true);
  const double stiffness = dice.magnitude(0.3, 10);
  Numbers rates(static_cast<std::size_t>(dice.between(1, 7)));
  std::ranges::generate(rates, [&] { return dice.magnitude(0.3, dice.one_in(3) ? 1e5 : 3); });
  const std::size_t size = rates.size() + 2;
  const Slopes f = [=](double t, ConstVector y, Vector slope) {
    slope[0] = y[1];
    slope[1] = force(t) - stiffness * y[0];
    for (std::size_t i = 2; i < size; ++i) {
      slope[i] = rates[i - 2] * ((i > 2 ? y[i - 1] : force(t)) - y[i]);
    }
    if (y.size() > size) {
      slope[size] = (y[0] + y[1]) * 0.1 - 0.1 * y[0] - 0.1 * y[1];
    }
  };
  return {problem_of(f, Numbers(size + (dice.one_in(3) ? 1 : 0))), end,
          from_a_twin(problem_of(f, Numbers(size)), 1e-9)};
}

// Logistic growth from a tiny seed, or from zero with a tiny source, beside a decay.
FieldModel seeded_growth(Dice& dice) {
  const double seed = dice.magnitude(1e-30, 1e-5);
  const double source = dice.one_in(2) ? seed : 0;
  const double end = -std::log(seed) * dice.real(1.1, 2);
  const Slopes f = [=](double /*t*/, ConstVector y, Vector slope) {
    slope[0] = (y[0] + source) * (1 - y[0]);
    slope[1] = -y[1] / end;
  };
  return {problem_of(f, {seed - source, 1}), end, in_closed_form([=](double t) {
            const double odds = seed * std::exp((1 + source) * t) / (1 - seed + source);
            return Numbers{(odds - source) / (1 + odds), std::exp(-t / end)};
          })};
}

// Two substances enter an empty column, by flow and by diffusion, and one reacts away.
FieldModel filling_column(Dice& dice) {
  const int cells = dice.between(10, 80);
  const double speed = dice.one_in(3) ? 0 : cells * dice.real(0.5, 2);
  const double diffusion = cells * cells * dice.magnitude(1e-3, 0.3);
  const double rate = dice.magnitude(0.1, 3);
  const Slopes f = [=](double /*t*/, ConstVector y, Vector slope) {
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double before = i < 2 ? 1 : y[i - 2];
      const double after = i + 2 < y.size() ? y[i + 2] : y[i];
      slope[i] = speed * (before - y[i]) / (i % 2 == 0 ? 1 : 3) +
                 diffusion * (before - 2 * y[i] + after) -
                 (i % 2 == 0 ? rate * y[i] * y[i + 1] : 0);
    }
  };
  Problem problem = problem_of(f, Numbers(2 * static_cast<std::size_t>(cells)));
  problem.band = Band{2, 2};
  const Truth twin = from_a_twin(problem);
  return {problem, 1, [=](const Numbers& times) {
            std::vector<Numbers> values = twin(times);
            for (Numbers& each : values) {  // The far cells may stay as good as empty.
              each.resize(8);
            }
            return values;
          }};
}

// Base displaces a weak acid in a mixer. The balance of charges has negative roots too.
FieldModel titration(Dice& dice) {
  const double acid = dice.magnitude(0.01, 1);
  const double base = acid * dice.magnitude(0.5, 5);
  const double constant = dice.magnitude(1e-8, 1e-1);
  const auto balance = [=](double h, double cations, double total) {
    return h + cations - 1e-14 / h - total * constant / (constant + h);
  };
  const auto solution = [=](double t) {
    Numbers y = {-base * std::expm1(-t), acid * std::exp(-t), 0};
    double low = 1e-16;
    for (double high = 10; high > low * (1 + 1e-12);) {
      y[2] = std::sqrt(low * high);
      (balance(y[2], y[0], y[1]) > 0 ? high : low) = y[2];
    }
    return y;
  };
  const Problem problem{.residual =
                            [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
                              r[0] = yp[0] + y[0] - base;
                              r[1] = yp[1] + y[1];
                              r[2] = balance(y[2], y[0], y[1]);
                            },
                        .y0 = {0, acid, dice.one_in(2) ? 1e-7 : solution(0)[2]},
                        .yp0 = {0, 0, 0},
                        .initialization = Initialization{}};
  return {problem, dice.real(2, 6), in_closed_form(solution), true};
}

// A row of tanks, fed through a pump. The flows are unknowns with q |q|^(n-1) = the difference in
// head. They reverse, start from rest or come to rest. The twin has them as blunted roots.
FieldModel pipes(Dice& dice) {
  const auto count = static_cast<std::size_t>(dice.between(1, 4));
  const double power = dice.pick({2.0, 2.0, 1.85});
  const double end = dice.magnitude(5, 50);
  const auto force = draw_forcing(dice, end, false);
  const double swing = dice.one_in(3) ? 0 : dice.real(0.3, 1);
  const bool is_level = swing > 0 && dice.one_in(2);
  Numbers areas(count);
  Numbers levels(count);
  std::ranges::generate(areas, [&] { return dice.magnitude(0.3, 3); });
  std::ranges::generate(levels, [&] { return is_level ? 2 : dice.real(1, 3); });
  const auto head = [=](double t, ConstVector y, std::size_t i) {
    return (i > 0 ? y[i - 1] : 2 + swing * force(t)) - y[i];
  };
  const Slopes blunted = [=](double t, ConstVector y, Vector slope) {
    double outflow = 0;
    for (std::size_t i = count; i-- > 0;) {
      const double inflow =
          head(t, y, i) * std::pow(std::hypot(head(t, y, i), 1e-7), 1 / power - 1);
      slope[i] = (inflow - std::exchange(outflow, inflow)) / areas[i];
    }
  };
  Problem problem{.residual =
                      [=](double t, ConstVector y, ConstVector yp, Vector r) {
                        for (std::size_t i = 0; i < count; ++i) {
                          r[i] = areas[i] * yp[i] - y[count + i] +
                                 (i + 1 < count ? y[count + i + 1] : 0);
                          r[count + i] = signed_power(y[count + i], power) - head(t, y, i);
                        }
                      },
                  .y0 = levels,
                  .yp0 = Numbers(2 * count),
                  .initialization = Initialization{}};
  problem.y0.resize(2 * count);
  return {problem, end, from_a_twin(problem_of(blunted, levels), 1e-10)};
}

// An algebraic variable that is guessed as zero, where its equation is flat.
FieldModel flat_guess(Dice& dice) {
  const double power = dice.between(2, 5);
  const double target = dice.magnitude(0.1, 10);
  const bool is_a_product = dice.one_in(3);
  const Problem problem{
      .residual =
          [=](double /*t*/, ConstVector y, ConstVector yp, Vector r) {
            r[0] = yp[0] + y[0] - std::abs(y[1]);
            r[1] =
                std::pow(y[1], power - 1) * (is_a_product ? y[2] : y[1]) - std::pow(target, power);
            r[2] = y[2] - y[1];
          },
      .y0 = {dice.one_in(2) ? 0 : target / 2, 0, 0},
      .yp0 = {0, 0, 0},
      .initialization =
          dice.one_in(2) ? Initialization{}
                         : Initialization{{Unknown::derivative, Unknown::value, Unknown::value}}};
  return {problem, 3, in_closed_form([=, first = problem.y0[0]](double t) {
            return Numbers{target + (first - target) * std::exp(-t)};
          })};
}

// A dose dies away under a fractional power, in its effect or in its own elimination.
FieldModel washout(Dice& dice) {
  const double uptake = dice.magnitude(0.5, 50);
  const double clearance = dice.magnitude(0.05, 2);
  const double exponent = dice.real(0.6, 3.5);
  const double order = dice.one_in(2) ? 1 : dice.real(0.6, 1.5);
  const auto with = [=](double (*power)(double, double)) {
    const Slopes f = [=](double /*t*/, ConstVector y, Vector slope) {
      slope[0] = -uptake * y[0];
      slope[1] = uptake * y[0] - clearance * power(y[1], order);
      slope[2] = power(y[1], exponent) / (0.1 + std::abs(power(y[1], exponent))) - 0.01 * y[2];
    };
    return problem_of(f, {1, 0, 0});
  };
  const auto blunted = [](double x, double power) {
    return x * std::pow(std::hypot(x, 1e-11), power - 1);
  };
  return {with([](double x, double power) { return std::pow(x, power); }),
          dice.magnitude(100, 1000), from_a_twin(with(blunted), 1e-13), false, 0.01};
}

// A surface fills up, at a rate that has a root of what is still free. It comes very near the edge.
FieldModel saturation(Dice& dice) {
  const double power = dice.pick({0.5, 0.5, 1.5});
  const double release = dice.magnitude(1e-4, 1e-2);
  const double rate = dice.magnitude(1, 10);
  const auto with = [=](double (*root)(double, double)) {
    const Slopes f = [=](double t, ConstVector y, Vector slope) {
      slope[0] = rate * root(1 - y[0], power) * (1 + y[1]) - release * y[0] * (2 + std::sin(t));
      slope[1] = root(1 - y[0], power) - y[1];
    };
    return problem_of(f, {0.2, 0});
  };
  const auto blunted = [](double x, double p) { return x * std::pow(std::hypot(x, 1e-9), p - 1); };
  return {with([](double x, double p) { return std::pow(x, p); }), dice.magnitude(5, 50),
          from_a_twin(with(blunted), 1e-10)};
}

// An insulated rod that decays as a whole, with only the diagonal as its Jacobian or
// preconditioner.
FieldModel poor_matrix(Dice& dice) {
  const auto size = static_cast<std::size_t>(dice.between(2, 30));
  const bool is_krylov = dice.one_in(2);
  const double coupling = dice.magnitude(1e2, is_krylov ? 1e6 : 1e10);
  const auto diagonal = [=](std::size_t i, double cj) {
    return cj + 1 + (i > 0 && i + 1 < size ? 2 : 1) * coupling;
  };
  const Slopes f = [=](double /*t*/, ConstVector y, Vector slope) {
    for (std::size_t i = 0; i < size; ++i) {
      slope[i] =
          coupling * ((i > 0 ? y[i - 1] - y[i] : 0) + (i + 1 < size ? y[i + 1] - y[i] : 0)) - y[i];
    }
  };
  Problem problem = problem_of(f, Numbers(size, 1));
  if (is_krylov) {
    problem.krylov =
        Krylov{.precondition = [=](double, ConstVector, ConstVector, double cj, Vector b) {
          for (std::size_t i = 0; i < size; ++i) {
            b[i] /= diagonal(i, cj);
          }
        }};
  } else {
    problem.jacobian = [=](double, ConstVector, ConstVector, double cj, MatrixView a) {
      for (std::size_t i = 0; i < size; ++i) {
        a(i, i) = diagonal(i, cj);
      }
    };
  }
  return {problem, 1, in_closed_form([=](double t) { return Numbers(size, std::exp(-t)); })};
}

// A mass that is held at rest, or led along a path, under a load. The multiplier is what holds it.
FieldModel mechanism(Dice& dice) {
  const double swing = dice.one_in(2) ? 0 : dice.magnitude(0.1, 1);
  const double place = dice.one_in(2) ? 0 : 1;
  const double frequency = dice.magnitude(0.3, 3);
  const auto solution = [=](double t) {
    return Numbers{place + swing * std::sin(t), swing * std::cos(t),
                   std::sin(frequency * t) + swing * std::sin(t)};
  };
  const Problem problem{.residual =
                            [=](double t, ConstVector y, ConstVector yp, Vector r) {
                              r[0] = yp[0] - y[1];
                              r[1] = yp[1] + y[2] - std::sin(frequency * t);
                              r[2] = y[0] - place - swing * std::sin(t);
                            },
                        .y0 = solution(0),
                        .yp0 = {swing, 0, frequency + swing},
                        .indices = {1, 2, 3}};
  return {problem,
          dice.real(5, 30),
          in_closed_form(solution),
          false,
          0.1,
          dice.one_in(2) ? 0 : dice.magnitude(1e-12, 1e-3)};
}

}  // namespace smoothdae::testset::untidy
