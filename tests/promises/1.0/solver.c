/* A program for smoothdae/smoothdae.h of release 1.0: y0' = -p y0 and y1 = y0^2. */
#include <smoothdae/smoothdae.h>
#include <stdlib.h>
#include <string.h>

#include "expect.h"

#define EXPECT_OK(call) EXPECT((call) == SMOOTHDAE_OK)

static const double start_y[] = {1, 1};
static const double start_yp[] = {-1, -2};
static const double one = 1;

static int residual(double t, const double* y, const double* yp, const double* p, double* r,
                    void* data) {
  r[0] = yp[0] + p[0] * y[0];
  r[1] = y[1] - y[0] * y[0];
  return y[0] > 0 ? 0 : SMOOTHDAE_REFUSE;
}

static int jacobian(double t, const double* y, const double* yp, const double* p, double cj,
                    smoothdae_matrix* a, void* data) {
  smoothdae_matrix_set(a, 0, 0, cj + p[0]);
  smoothdae_matrix_set(a, 1, 0, -2 * y[0]);
  return smoothdae_matrix_set(a, 1, 1, 1);
}

static int above_a_half(double t, const double* y, const double* yp, const double* p, double* f,
                        void* data) {
  f[0] = y[0] - 0.5;
  return 0;
}

static smoothdae_solver* create(void) {
  smoothdae_solver* solver = smoothdae_create(2, residual, NULL);
  EXPECT_OK(smoothdae_set_parameters(solver, 1, &one));
  EXPECT_OK(smoothdae_set_tolerances(solver, 1e-7, 1e-9));
  return solver;
}

static void step_by_step(void) {
  const int unknowns[] = {SMOOTHDAE_FIND_DERIVATIVE, SMOOTHDAE_FIND_VALUE};
  const double guess[] = {1, 3};
  const int falling = -1;
  smoothdae_solver* solver = create();
  EXPECT_OK(smoothdae_set_jacobian(solver, jacobian));
  EXPECT_OK(smoothdae_set_band(solver, 1, 0));
  EXPECT_OK(smoothdae_set_controller(solver, "pi42"));
  EXPECT_OK(smoothdae_set_stop_time(solver, 1));
  EXPECT_OK(smoothdae_set_events(solver, 1, above_a_half, &falling));
  EXPECT_OK(smoothdae_set_terminal(solver, 0));
  EXPECT_OK(smoothdae_set_initialization(solver, unknowns, NULL, NULL, 1));
  EXPECT_OK(smoothdae_start(solver, 0, guess, start_yp));
  EXPECT_OK(smoothdae_step_towards(solver, 2));
  EXPECT(smoothdae_statistics(solver, SMOOTHDAE_COUNT_STEPS) == 1);

  double t = 0;
  double y[2];
  EXPECT(smoothdae_advance_to(solver, 2) == SMOOTHDAE_EVENT);
  EXPECT_OK(smoothdae_get_state(solver, &t, y, NULL));
  EXPECT_NEAR(t, log(2));

  size_t size = 0;
  EXPECT_OK(smoothdae_checkpoint(solver, 0, NULL, &size));
  unsigned char* bytes = malloc(size);
  smoothdae_solver* copy = smoothdae_copy(solver);
  EXPECT_OK(smoothdae_checkpoint(solver, size, bytes, &size));
  EXPECT_OK(smoothdae_restore(copy, size, bytes));
  EXPECT(smoothdae_advance_to(copy, 2) == SMOOTHDAE_STOP_TIME);
  EXPECT_OK(smoothdae_interpolate(copy, 1, y, NULL));
  EXPECT_NEAR(y[1], exp(-2));
  free(bytes);
  smoothdae_destroy(copy);
  smoothdae_destroy(solver);
}

static void differentiate(void) {
  smoothdae_solver* solver = create();
  const smoothdae_direction direction = {.parameters = {.count = 1, .values = &one}};
  EXPECT_OK(smoothdae_set_directions(solver, 1, &direction));
  EXPECT_OK(smoothdae_set_quadratures(solver, 1, above_a_half, NULL));
  EXPECT_OK(smoothdae_start(solver, 0, start_y, start_yp));
  double integral = 0;
  double dy[2];
  const smoothdae_state state = {.quadratures = &integral, .dy = dy};
  EXPECT_OK(smoothdae_solve_all(solver, 1, &one, &state, NULL));
  EXPECT_NEAR(integral, 0.5 - exp(-1));
  EXPECT_NEAR(dy[0], -exp(-1));

  double by_p = 0;
  smoothdae_adjoint_statistics statistics;
  const smoothdae_objective objective = {.at_the_end = {.count = 1, .values = above_a_half}};
  const smoothdae_gradients gradients = {.parameters = &by_p, .statistics = &statistics};
  EXPECT_OK(smoothdae_gradient(solver, 1, 1, &objective, &gradients));
  EXPECT_NEAR(by_p, -exp(-1));
  EXPECT(statistics.backward_steps > 0);
  smoothdae_destroy(solver);
}

static void solve_many_and_fail(void) {
  const double rates[] = {1, 2};
  const smoothdae_ensemble ensemble = {.members = 2, .parameters = rates, .threads = 2};
  smoothdae_solver* solver = create();
  smoothdae_member_result results[2];
  double y[4];
  EXPECT_OK(smoothdae_start(solver, 0, start_y, start_yp));
  EXPECT_OK(smoothdae_solve_ensemble(solver, &ensemble, 1, &one, y, results));
  EXPECT(results[1].status == SMOOTHDAE_OK && results[1].reached == 1);
  EXPECT_NEAR(y[2], exp(-2));

  smoothdae_diagnosis diagnosis;
  EXPECT(smoothdae_set_max_order(solver, 6) == SMOOTHDAE_INVALID_INPUT);
  EXPECT_OK(smoothdae_set_max_steps(solver, 2));
  EXPECT(strcmp(smoothdae_status_name(smoothdae_solve(solver, 1, &one, y, NULL)),
                "too_many_steps") == 0);
  EXPECT(strlen(smoothdae_message(solver)) > 0);
  EXPECT_OK(smoothdae_get_diagnosis(solver, &diagnosis));
  EXPECT(strcmp(diagnosis.trouble, "short_steps") == 0);
  smoothdae_destroy(solver);
}

int main(void) {
  step_by_step();
  differentiate();
  solve_many_and_fail();
  return failures;
}
