// The heat equation on a rod, whose mesh is thinned out in mid-run.
#include <cmath>
#include <iostream>
#include <numbers>
#include <smoothdae/smoothdae.hpp>

namespace {

// The unknowns are the inner nodes.
smoothdae::Problem rod(std::size_t cells) {
  const double h = 1 / static_cast<double>(cells);
  const auto diffusion = [h](double /*t*/, auto u, smoothdae::Vector f) {
    for (std::size_t i = 0; i < u.size(); ++i) {
      f[i] = ((i > 0 ? u[i - 1] : 0) + (i + 1 < u.size() ? u[i + 1] : 0) - 2 * u[i]) / (h * h);
    }
  };
  smoothdae::Problem problem{.explicit_form = smoothdae::ExplicitForm{diffusion},
                             .band = smoothdae::Band{1, 1}};
  for (std::size_t i = 1; i < cells; ++i) {
    problem.y0.push_back(std::sin(std::numbers::pi * h * static_cast<double>(i)));
  }
  return problem;
}

}  // namespace

int main() {
  smoothdae::Solver solver(rod(400));
  solver.advance_to(0.05);
  const auto every_other = [](double /*t*/, auto fine, auto /*slopes*/, smoothdae::Vector coarse) {
    for (std::size_t i = 0; i < coarse.size(); ++i) {
      coarse[i] = fine[2 * i + 1];
    }
  };
  if (solver.remesh(rod(200), {every_other}) == smoothdae::Status::ok) {
    solver.advance_to(0.1);
  }
  std::cout << solver.message() << "middle = " << solver.state().y[99] << '\n';
  return solver.status() == smoothdae::Status::ok ? 0 : 1;
}
