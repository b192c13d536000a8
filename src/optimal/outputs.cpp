#include "optimal/outputs.hpp"

#include <algorithm>
#include <functional>
#include <memory>

#include "base/vectors.hpp"
#include "problem/pullbacks.hpp"

namespace smoothdae::optimal {
namespace {

class Stack {
 public:
  struct Part {
    const Functions* functions = nullptr;
    std::size_t first = 0;
    std::vector<double> weights{};  // It is empty if all are 1.

    [[nodiscard]] Vector in(Vector all) const { return all.subspan(first, functions->count); }
    void weigh(Vector values) const {
      std::transform(weights.begin(), weights.end(), values.begin(), values.begin(),
                     std::multiplies());
    }
  };

  std::vector<Part> parts;

  Evaluation values(double t, ConstVector y, ConstVector yp, ConstVector p, Vector f) const {
    return for_each_part([&](const Part& part) {
      const Evaluation outcome = part.functions->values(t, y, yp, p, part.in(f));
      part.weigh(part.in(f));
      return outcome;
    });
  }

  Evaluation derivative(double t, ConstVector y, ConstVector yp, ConstVector p, Tangents all) {
    tangents_.assign(all.begin(), all.end());
    return for_each_part([&](const Part& part) {
      for (std::size_t k = 0; k < all.size(); ++k) {
        tangents_[k].result = part.in(all[k].result);
      }
      const Evaluation outcome = part.functions->derivative(t, y, yp, p, tangents_);
      for (const Tangent& d : tangents_) {
        part.weigh(d.result);
      }
      return outcome;
    });
  }

  // A pullback may rely on its results being zero on entry, so each gets vectors of its own.
  Evaluation pullback(double t, ConstVector y, ConstVector yp, ConstVector p, Cotangent c) {
    weights_.assign(c.weights.begin(), c.weights.end());
    return for_each_part([&](const Part& part) {
      part.weigh(part.in(weights_));
      by_y_.assign(c.y.size(), 0.0);
      by_yp_.assign(c.yp.size(), 0.0);
      by_p_.assign(c.p.size(), 0.0);
      const Evaluation outcome = smoothdae::problem::pullback_in(*part.functions)(
          t, y, yp, p, {part.in(weights_), by_y_, by_yp_, by_p_});
      add_multiple(c.y, 1, by_y_);
      add_multiple(c.yp, 1, by_yp_);
      add_multiple(c.p, 1, by_p_);
      return outcome;
    });
  }

 private:
  template <class Visit>
  [[nodiscard]] Evaluation for_each_part(Visit visit) const {
    for (const Part& part : parts) {
      if (const Evaluation outcome = visit(part); outcome != Evaluation::ok) {
        return outcome;
      }
    }
    return Evaluation::ok;
  }

  std::vector<Tangent> tangents_;
  std::vector<double> weights_;
  std::vector<double> by_y_;
  std::vector<double> by_yp_;
  std::vector<double> by_p_;
};

}  // namespace

Functions stacked(const Layout& layout, const std::vector<Term>& terms, ConstVector weights) {
  const auto stack = std::make_shared<Stack>();
  Functions all{.values = std::bind_front(&Stack::values, stack),
                .derivative = std::bind_front(&Stack::derivative, stack),
                .pullback = std::bind_front(&Stack::pullback, stack)};
  for (const Term& term : terms) {
    const Functions& own = layout.functions[term.functions];
    Stack::Part part{&own, all.count};
    for (std::size_t i = 0; i < own.count && !weights.empty(); ++i) {
      part.weights.push_back(weights[term.output_of(i)]);
    }
    if (weights.empty() || largest_magnitude(part.weights) > 0) {
      stack->parts.push_back(std::move(part));
      all.count += own.count;
      all.derivative = own.derivative ? all.derivative : Derivative();
      all.pullback = smoothdae::problem::pullback_in(own) ? all.pullback : Pullback();
    }
  }
  return all.count > 0 ? all : Functions();
}

Functions scheduled(std::map<double, Functions> by_time) {
  const auto table = std::make_shared<const std::map<double, Functions>>(std::move(by_time));
  Functions all;
  all.values = [table](double t, ConstVector y, ConstVector yp, ConstVector p, Vector f) {
    std::ranges::fill(f, 0.0);
    const auto due = table->find(t);
    return due == table->end() ? Evaluation::ok
                               : due->second.values(t, y, yp, p, f.first(due->second.count));
  };
  all.derivative = [table](double t, ConstVector y, ConstVector yp, ConstVector p, Tangents given) {
    const auto due = table->find(t);
    std::vector<Tangent> shortened(given.begin(), given.end());
    for (Tangent& d : shortened) {
      std::ranges::fill(d.result, 0.0);
      d.result = d.result.first(due == table->end() ? 0 : due->second.count);
    }
    return due == table->end() ? Evaluation::ok : due->second.derivative(t, y, yp, p, shortened);
  };
  for (const auto& [time, own] : *table) {
    all.count = std::max(all.count, own.count);
    all.derivative = own.derivative ? all.derivative : Derivative();
  }
  return all.count > 0 ? all : Functions();
}

}  // namespace smoothdae::optimal
