// A ball that is dropped from 1 m and keeps four fifths of its speed at each bounce.
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto fall = [](double /*t*/, auto y, auto yp, smoothdae::Vector r) {
    r[0] = yp[0] - y[1];
    r[1] = yp[1] + 9.81;
  };
  const auto height = [](double /*t*/, auto y, auto /*yp*/, smoothdae::Vector g) { g[0] = y[0]; };
  smoothdae::Solver solver({.residual = fall,
                            .y0 = {1, 0},
                            .yp0 = {0, 0},
                            .initialization = smoothdae::Initialization{},
                            .events = {height, {smoothdae::Crossing::falling}}});
  for (int bounce = 1; solver.advance_to(2) == smoothdae::Status::event; ++bounce) {
    smoothdae::State state = solver.state();
    std::cout << "bounce " << bounce << " at t = " << state.t << '\n';
    state.y[1] *= -0.8;
    solver.restart(state);
  }
  return solver.status() == smoothdae::Status::ok ? 0 : 1;
}
