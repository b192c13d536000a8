// Takes a run up from its file, if there is one, and saves it after each output.
#include <filesystem>
#include <iostream>
#include <smoothdae/smoothdae.hpp>

int main() {
  const auto decay = [](double /*t*/, auto y, smoothdae::Vector f) { f[0] = -y[0]; };
  smoothdae::Solver solver({.explicit_form = smoothdae::ExplicitForm{decay}, .y0 = {1}});
  if (std::filesystem::exists("decay.checkpoint")) {
    solver.load("decay.checkpoint");
  }
  while (solver.status() == smoothdae::Status::ok && solver.state().t < 1) {
    if (solver.advance_to(solver.state().t + 0.25) == smoothdae::Status::ok) {
      solver.save("decay.checkpoint");
    }
  }
  std::cout << solver.message() << "y(1) = " << solver.state().y[0] << '\n';
  std::filesystem::remove("decay.checkpoint");
  return solver.status() == smoothdae::Status::ok ? 0 : 1;
}
