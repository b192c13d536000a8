// The heated square as a control problem. The optima are those of an eighth-order Runge-Kutta
// method with SQP.
#include "problems/heated_square.hpp"

#include "problems/control_problem.hpp"
#include "smoothdae/autodiff.hpp"

namespace smoothdae::testset {

// The source blows up just below w = -0.05, so multiple shooting must not try such nodes. The lower
// bound is inactive at the optimum.
ControlProblem heated_square(HeatLimit limit, std::size_t side) {
  const HeatedSquare square{{side - 1}};
  const bool is_limited = limit == HeatLimit::on_the_interior;
  optimal::Constraint range{.bounds = {0, is_limited ? 0.65 : HUGE_VAL},
                            .where = optimal::AlongThePath{.only_at_the_shares = true}};
  Initialization wish;
  for (std::size_t k = 0; k < square.grid.unknowns(); ++k) {
    wish.unknowns.push_back(square.is_inside(k) ? Unknown::derivative : Unknown::value);
    if (square.is_inside(k)) {
      range.states.push_back(k);
    }
  }
  const auto misfit = [square](double t, auto w, auto /*wp*/, auto f) { square.misfit(t, w, f); };
  ControlProblem problem{
      .name = "heat-control",
      .statement = {.model = {.y0 = std::vector<double>(square.grid.unknowns()),
                              .parameters = {0.5},
                              .band = Band{side, side},
                              .initialization = wish},
                    .stages = {{.duration = 2, .intervals = HeatedSquare::intervals}},
                    .controls = {{.index = 0,
                                  .degree = 1,
                                  .continuous = true,
                                  .bounds = {0, 0.8},
                                  .initial = 0}},
                    .objectives = {{.integrand = functions_of(1, misfit)}},
                    .constraints = {range}},
      .tol = 1e-9,
      .shown = {side + 1, square.watched().front(), square.watched().back()}};
  set_residual(problem.statement.model, [square](double /*t*/, auto w, auto wp, auto u, auto r) {
    square.residual(u[0], w, wp, r);
  });
  if (side == 8) {
    problem.optimum = is_limited ? 0.01196903848 : 0.01051702664;
  }
  return problem;
}

}  // namespace smoothdae::testset
