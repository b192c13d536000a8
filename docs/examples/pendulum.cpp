// Finds the tension of a pendulum from its position and velocity. With the constraint on the
// velocity the equations have index 2, and the tension appears in none of the algebraic ones.
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto pendulum = [](double /*t*/, auto y, auto yp, smoothdae::Vector r) {
    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = yp[2] + y[4] * y[0];
    r[3] = yp[3] + y[4] * y[1] + 9.81;
    r[4] = y[0] * y[2] + y[1] * y[3];
  };
  using enum smoothdae::Unknown;
  const smoothdae::Initialization wish{
      .unknowns = {derivative, derivative, derivative, derivative, value},
      .differentiated_equations = {4}};
  const smoothdae::Solver solver({.residual = pendulum,
                                  .y0 = {0.6, -0.8, 1.6, 1.2, 0},
                                  .yp0 = {0, 0, 0, 0, 0},
                                  .initialization = wish});
  std::cout << "tension = " << solver.state().y[4] << ' ' << solver.message() << '\n';
}
