#include "c/callbacks.hpp"

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "smoothdae/parallel.hpp"

struct smoothdae_matrix {
  smoothdae::MatrixView view;
  std::optional<smoothdae::Position> misplaced{};
};

namespace smoothdae::api {
namespace {

using api::evaluation_of;

// A misplaced entry cannot throw through the user's C frames, so it waits until they have returned.
Evaluation evaluation_of(int code, const smoothdae_matrix& matrix) {
  if (matrix.misplaced) {
    throw InvalidInput("the Jacobian set entry (" + std::to_string(matrix.misplaced->row) + ", " +
                       std::to_string(matrix.misplaced->column) + "), which lies outside " +
                       (matrix.view.is_sparse() ? "its pattern" : "the matrix or its band"));
  }
  return evaluation_of(code);
}

// Scatters sparse entries into a vector of zeros, and clears them when it is destroyed. Clearing
// the whole vector for each direction would take time quadratic in the number of parameters.
class Scattered {
 public:
  Scattered(std::span<const Entry> entries, std::span<double> zeros)
      : entries_(entries), vector_(zeros) {
    for (const auto& [index, value] : entries_) {
      vector_[index] = value;
    }
  }
  Scattered(const Scattered&) = delete;
  Scattered& operator=(const Scattered&) = delete;

  ~Scattered() {
    for (const Entry& entry : entries_) {
      vector_[entry.index] = 0;
    }
  }

 private:
  std::span<const Entry> entries_;
  std::span<double> vector_;
};

// Calls call(tangent) with the tangent's parameter part scattered into dp, until a call fails.
template <class Call>
Evaluation for_each_tangent(Tangents tangents, std::span<double> dp, Call call) {
  for (const Tangent& tangent : tangents) {
    const Scattered rates(tangent.p.entries, dp);
    if (const int code = call(tangent); code != 0) {
      return evaluation_of(code);
    }
  }
  return Evaluation::ok;
}

ExplicitCallback<Tangents> wrap_explicit(smoothdae_explicit_derivative_fn* derivative,
                                         const smoothdae_solver& handle) {
  if (derivative == nullptr) {
    return {};
  }
  return
      [derivative, data = handle.data, dp = std::vector<double>(handle.problem.parameters.size())](
          double t, ConstVector y, ConstVector p, Tangents tangents) mutable {
        return for_each_tangent(tangents, dp, [&](const Tangent& d) {
          return derivative(t, y.data(), p.data(), d.y.data(), dp.data(), d.result.data(), data);
        });
      };
}

}  // namespace

// Every copy of the callback has its own dp, so the threads of an ensemble do not share one.
Derivative wrap(smoothdae_derivative_fn* derivative, const smoothdae_solver& handle, void* data) {
  if (derivative == nullptr) {
    return {};
  }
  return [derivative, data, dp = std::vector<double>(handle.problem.parameters.size())](
             double t, ConstVector y, ConstVector yp, ConstVector p, Tangents tangents) mutable {
    return for_each_tangent(tangents, dp, [&](const Tangent& d) {
      return derivative(t, y.data(), yp.data(), p.data(), d.y.data(), d.yp.data(), dp.data(),
                        d.result.data(), data);
    });
  };
}

Pullback wrap(smoothdae_pullback_fn* pullback, void* data) {
  if (pullback == nullptr) {
    return {};
  }
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, Cotangent c) {
    return evaluation_of(pullback(t, y.data(), yp.data(), p.data(), c.weights.data(), c.y.data(),
                                  c.yp.data(), c.p.data(), data));
  };
}

ExplicitCallback<Cotangent> wrap(smoothdae_explicit_pullback_fn* pullback, void* data) {
  if (pullback == nullptr) {
    return {};
  }
  return [=](double t, ConstVector y, ConstVector p, Cotangent c) {
    return evaluation_of(
        pullback(t, y.data(), p.data(), c.weights.data(), c.y.data(), c.p.data(), data));
  };
}

Jacobian wrap(smoothdae_jacobian_fn* jacobian, void* data) {
  if (jacobian == nullptr) {
    return {};
  }
  return [=](double t, ConstVector y, ConstVector yp, ConstVector p, double cj, MatrixView a) {
    smoothdae_matrix matrix{a};
    return evaluation_of(jacobian(t, y.data(), yp.data(), p.data(), cj, &matrix, data), matrix);
  };
}

ExplicitCallback<MatrixView> wrap(smoothdae_explicit_jacobian_fn* jacobian, void* data) {
  if (jacobian == nullptr) {
    return {};
  }
  return [=](double t, ConstVector y, ConstVector p, MatrixView a) {
    smoothdae_matrix matrix{a};
    return evaluation_of(jacobian(t, y.data(), p.data(), &matrix, data), matrix);
  };
}

Problem whole_problem(const smoothdae_solver& handle) {
  const CDerivatives& derivatives = handle.derivatives;
  Problem problem = handle.problem;
  problem.derivative = wrap(derivatives.residual, handle, handle.data);
  if (problem.explicit_form) {
    problem.explicit_form->derivative = wrap_explicit(derivatives.explicit_form, handle);
  }
  problem.quadratures.derivative = wrap(derivatives.quadratures, handle, handle.data);
  problem.derived.derivative = wrap(derivatives.derived, handle, handle.data);
  problem.events.derivative = wrap(derivatives.events, handle, handle.data);
  for (std::size_t i = 0; i < derivatives.jumps.size(); ++i) {
    problem.events.jumps[i].derivative = wrap(derivatives.jumps[i], handle, handle.data);
  }
  for (const smoothdae_timed_jump& timed : derivatives.timed_jumps) {
    auto* const data = timed.data != nullptr ? timed.data : handle.data;
    problem.jumps.push_back({timed.t,
                             {wrap(timed.jump, data), wrap(timed.derivative, handle, data)},
                             timed.has_lag != 0 ? std::optional(timed.lag) : std::nullopt});
  }
  return problem;
}

Problem local_problem(const smoothdae_solver& handle) {
  return own_share(whole_problem(handle), handle.ranks_for_directions);
}

}  // namespace smoothdae::api

smoothdae_status smoothdae_matrix_set(smoothdae_matrix* a, size_t i, size_t j, double value) {
  if (a == nullptr) {
    return SMOOTHDAE_INVALID_INPUT;
  }
  if (!a->view.holds(i, j)) {
    a->misplaced = {i, j};
    return SMOOTHDAE_INVALID_INPUT;
  }
  a->view(i, j) = value;
  return SMOOTHDAE_OK;
}
