#include "harness/preconditioners.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "harness/exact_jacobian.hpp"
#include "linear/lu.hpp"

namespace smoothdae::testset {
namespace {

// Symmetric successive over-relaxation from x = 0, with a fixed number of sweeps so that it is
// linear.
class Relaxation {
 public:
  explicit Relaxation(const Shape& shape)
      : shape_(shape),
        entries_(shape.storage()),
        rows_(shape.size),
        columns_(shape.size),
        x_(shape.size) {}

  MatrixView matrix() { return {entries_, shape_.size, shape_.band}; }

  // Gathers the entries that are not zero. False if one on the diagonal is.
  bool factor() {
    for (std::size_t i = 0; i < shape_.size; ++i) {
      rows_[i].entries.clear();
      columns_[i].entries.clear();
    }
    const MatrixView a = matrix();
    for (std::size_t j = 0; j < a.size(); ++j) {
      if (a(j, j) == 0) {
        return false;
      }
      rows_[j].gain = columns_[j].gain = over_relaxation / a(j, j);
      a.for_each_in_column(j, [&](std::size_t i, double entry) {
        if (entry != 0) {
          rows_[i].entries.push_back({j, entry});
          columns_[j].entries.push_back({i, entry});
        }
      });
    }
    return true;
  }

  void solve(Vector b) { relax_all(rows_, b); }
  void solve_transposed(Vector b) { relax_all(columns_, b); }

 private:
  // Short steps make the matrix nearly diagonal, for which 1 is best, and long ones call for
  // nearly 2.
  static constexpr double over_relaxation = 1.5;
  static constexpr int sweeps = 4;

  struct Row {
    double gain = 0;
    std::vector<Entry> entries{};
  };

  void relax_all(const std::vector<Row>& rows, Vector b) {
    std::ranges::fill(x_, 0.0);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (std::size_t i = 0; i < b.size(); ++i) {
        relax(rows[i], i, b[i]);
      }
      for (std::size_t i = b.size(); i-- > 0;) {
        relax(rows[i], i, b[i]);
      }
    }
    std::ranges::copy(x_, b.begin());
  }

  void relax(const Row& row, std::size_t i, double defect) {
    for (const Entry& entry : row.entries) {
      defect -= entry.value * x_[entry.index];
    }
    x_[i] += row.gain * defect;
  }

  Shape shape_;
  std::vector<double> entries_;
  std::vector<Row> rows_;
  std::vector<Row> columns_;
  std::vector<double> x_;
};

template <class Inverse>
Krylov preconditioned_by(const std::shared_ptr<Inverse>& inverse, const Jacobian& jacobian) {
  const auto set_up = [inverse, jacobian](double t, ConstVector y, ConstVector yp, ConstVector p,
                                          double cj) {
    const Evaluation outcome = jacobian(t, y, yp, p, cj, inverse->matrix());
    return outcome == Evaluation::ok && !inverse->factor() ? Evaluation::refuse : outcome;
  };
  const auto precondition = [inverse](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/,
                                      double /*cj*/, Vector b) { inverse->solve(b); };
  return {.set_up = set_up, .precondition = precondition};
}

}  // namespace

Krylov krylov_for(const SensitivityProblem& problem) {
  const Shape shape{problem.statement.y0.size(), problem.statement.band};
  const Jacobian jacobian = jacobian_from(exact_derivative_of(problem), shape.size);
  if (shape.band) {
    const auto relaxation = std::make_shared<Relaxation>(shape);
    Krylov krylov = preconditioned_by(relaxation, jacobian);
    krylov.precondition_transposed = [relaxation](double /*t*/, ConstVector /*y*/,
                                                  ConstVector /*yp*/, double /*cj*/,
                                                  Vector b) { relaxation->solve_transposed(b); };
    return krylov;
  }
  const auto factors = std::make_shared<linear::Lu>();
  factors->reshape(shape);
  return preconditioned_by(factors, jacobian);
}

}  // namespace smoothdae::testset
