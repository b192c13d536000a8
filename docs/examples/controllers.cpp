// Three ways to change the controller, each tried on y' = -y.
#include <algorithm>
#include <cmath>
#include <iostream>
#include <memory>
#include <smoothdae/smoothdae.hpp>

namespace {

// Aims straight at the set point, but never grows the step by more than half.
class Cautious final : public smoothdae::StepRule {
 public:
  double accepted(const smoothdae::StepReport& report,
                  smoothdae::StepMemory& /*memory*/) const override {
    return std::min(1.5, std::pow(report.set_point / report.error, 1.0 / (report.order + 1)));
  }
};

}  // namespace

int main() {
  smoothdae::Controller tuned = smoothdae::Controller::pi42();
  tuned.set_point = 0.3;

  const smoothdae::Controller pi33{.steps = smoothdae::Filter{.beta = {2.0 / 3, -1.0 / 3, 0}}};

  const smoothdae::Controller own{.steps = std::make_shared<Cautious>()};

  const auto decay = [](double /*t*/, auto y, auto yp, smoothdae::Vector r) {
    r[0] = yp[0] + y[0];
  };
  const smoothdae::Problem problem{.residual = decay, .y0 = {1}, .yp0 = {-1}};
  for (const auto& controller : {tuned, pi33, own}) {
    const auto result = smoothdae::solve(problem, {1}, {.controller = controller});
    std::cout << "y(1) = " << result.last.y[0] << '\n';
  }
}
