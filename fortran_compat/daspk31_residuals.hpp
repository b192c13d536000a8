// The residuals under DASPK 3.1: of the state, the quadratures and the sensitivities, in each form
// of INFO(20), and the time derivatives of their constraints. All are at the caller's own Y and
// YPRIME, which is where the core keeps its iterate.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "call.hpp"
#include "daspk31.hpp"
#include "daspk31_seeds.hpp"
#include "ranks.hpp"
#include "routine_scratch.hpp"
#include "sensitivity/model.hpp"

namespace smoothdae::daspk31 {

/// The values of INFO(20).
enum class Form { central, forward, res, seed_matrix, seed_vectors, sparse };

inline Form form_of(const legacy::Call& call) {
  return Form{call.info[legacy::Info::sensitivity_residuals]};
}

class Residuals final : public sensitivity::Model {
 public:
  static void make_room(const legacy::Call& call, legacy::RoutineScratch& scratch);

  Residuals(const legacy::Call& call, const Addresses& user, legacy::RoutineScratch& scratch,
            Statistics& statistics)
      : call_(call),
        user_(user),
        scratch_(scratch),
        statistics_(statistics),
        blocks_(call.blocks()),
        share_(legacy::share_of(call)),
        form_(form_of(call)),
        parameters_(stored_parameters(call)) {}

  /// Stores the state's residual, and returns IRES.
  int of_the_state(double t, double cj, double* r);

  /// Stores the time derivatives of these rows: for the state, or if `r` is a whole vector for its
  /// sensitivities. It follows the evaluation of those rows at the same point.
  Evaluation differentiate_in_time(const Iterate& at, std::span<const std::size_t> rows,
                                   std::span<double> r);

  [[nodiscard]] bool differentiates(Part /*part*/) const override { return form_ >= Form::res; }

 private:
  // The arguments of a call that the iterate's arrays do not hold.
  struct SparseCall {
    double t;
    double cj;
    Part part;

    bool operator==(const SparseCall&) const = default;
  };

  Evaluation evaluate(Part part, const Iterate& at, std::span<double> values) override;
  Evaluation differentiate(Part part, const Iterate& whole, std::span<double> r) override;
  std::span<double> parameters() override;
  sensitivity::ParameterDirection direction(std::size_t k) override;

  // These return IRES.
  int call_res(Scalars s, double* delta) const;
  int by_res(Part part, const Iterate& whole, std::span<double> r);
  int by_seeds(Part part, const Iterate& whole, std::span<double> r);
  int call_g_res(Scalars s);
  int by_sparse_jacobian(Part part, const Iterate& whole, std::span<double> r);
  int update_sparse_jacobian(Part part, const Iterate& whole);
  int call_t_res(const Iterate& at, std::size_t direction);

  const legacy::Call& call_;
  const Addresses& user_;
  legacy::RoutineScratch& scratch_;
  Statistics& statistics_;
  Blocks blocks_;
  legacy::Share share_;
  Form form_;
  std::size_t parameters_;  // NS
  Entry moved_{};
  std::optional<SparseCall> last_sparse_call_;
};

}  // namespace smoothdae::daspk31
