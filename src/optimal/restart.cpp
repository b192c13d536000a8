#include "optimal/restart.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace smoothdae::optimal {
namespace {

// Finds the variables of which even a huge slope changes no equation. They usually lie together, so
// it tries whole groups.
class SlopeProbe {
 public:
  explicit SlopeProbe(const smoothdae::Problem& model)
      : model_(model), base_(residual_at(model.yp0)) {}

  void mark_algebraic(std::span<const std::size_t> suspects, std::vector<bool>& algebraic) const {
    std::vector<std::span<const std::size_t>> groups = {suspects};
    while (base_ && !groups.empty()) {
      const std::span<const std::size_t> group = groups.back();
      groups.pop_back();
      if (residual_at(with_huge_slopes(group)) == base_) {
        for (const std::size_t j : group) {
          algebraic[j] = true;
        }
      } else if (group.size() > 1) {
        groups.push_back(group.first(group.size() / 2));
        groups.push_back(group.subspan(group.size() / 2));
      }
    }
  }

 private:
  // The factors differ, so that the slopes of two variables do not cancel.
  [[nodiscard]] std::vector<double> with_huge_slopes(std::span<const std::size_t> group) const {
    std::vector<double> yp = model_.yp0;
    for (const std::size_t j : group) {
      yp[j] = 0x1p60 * (2 + std::sin(static_cast<double>(j))) * (1 + std::abs(model_.y0[j]));
    }
    return yp;
  }

  [[nodiscard]] std::optional<std::vector<double>> residual_at(ConstVector yp) const {
    std::vector<double> r(yp.size());
    const Evaluation outcome = model_.residual(model_.t0, model_.y0, yp, model_.parameters, r);
    return outcome == Evaluation::ok ? std::optional(r) : std::nullopt;
  }

  const smoothdae::Problem& model_;
  std::optional<std::vector<double>> base_;
};

std::vector<bool> find_algebraic(const smoothdae::Problem& model) {
  const std::size_t size = model.y0.size();
  if (model.explicit_form) {
    std::vector<bool> algebraic(size, !model.explicit_form->mass.empty());
    for (const MassEntry& entry : model.explicit_form->mass) {
      algebraic[entry.column] = algebraic[entry.column] && entry.value == 0;
    }
    return algebraic;
  }
  std::vector<std::size_t> suspects;
  for (std::size_t j = 0; j < size; ++j) {
    const std::optional<Initialization>& wish = model.initialization;
    if (!wish || (!wish->unknowns.empty() && wish->unknowns[j] == Unknown::value)) {
      suspects.push_back(j);
    }
  }
  std::vector<bool> algebraic(size);
  SlopeProbe(model).mark_algebraic(suspects, algebraic);
  return algebraic;
}

}  // namespace

Restart restart_of(const smoothdae::Problem& model) {
  const std::vector<bool> algebraic = find_algebraic(model);
  Initialization wish = model.initialization.value_or(Initialization{.time_scale = HUGE_VAL});
  wish.unknowns.resize(algebraic.size(), Unknown::derivative);
  Restart restart;
  for (std::size_t j = 0; j < algebraic.size(); ++j) {
    if (algebraic[j]) {
      wish.unknowns[j] = Unknown::value;
      continue;
    }
    restart.differential.push_back(j);
    const bool moves = wish.unknowns[j] == Unknown::both || !wish.differentiated_equations.empty();
    wish.unknowns[j] = moves ? Unknown::both : Unknown::derivative;
  }
  if (model.initialization || !model.explicit_form ||
      restart.differential.size() < algebraic.size()) {
    restart.initialization = wish;
  }
  return restart;
}

}  // namespace smoothdae::optimal
