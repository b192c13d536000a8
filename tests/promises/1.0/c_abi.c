/* The binary form of smoothdae/smoothdae.h in release 1.0. This compiles only while every constant,
 * struct, callback and function is as it was, so that programs built then keep running. */
#include <smoothdae/smoothdae.h>

#define CONSTANT(name, value) _Static_assert((name) == (value), #name)

/* The struct has the size of its form of 1.0, and each field named has its place and type. */
#define SIZE(type) _Static_assert(sizeof(type) == sizeof(struct old_##type), #type)
#define FIELD(type, field)                                                                     \
  _Static_assert(offsetof(type, field) == offsetof(struct old_##type, field) &&                \
                     __builtin_types_compatible_p(__typeof__(((type*)0)->field),               \
                                                  __typeof__(((struct old_##type*)0)->field)), \
                 #field)

CONSTANT(SMOOTHDAE_OK, 0);
CONSTANT(SMOOTHDAE_STOP_TIME, 1);
CONSTANT(SMOOTHDAE_EVENT, 2);
CONSTANT(SMOOTHDAE_INVALID_INPUT, -1);
CONSTANT(SMOOTHDAE_TOO_MANY_STEPS, -2);
CONSTANT(SMOOTHDAE_TOO_MUCH_ACCURACY, -3);
CONSTANT(SMOOTHDAE_BAD_WEIGHT, -4);
CONSTANT(SMOOTHDAE_STEP_TOO_SMALL, -5);
CONSTANT(SMOOTHDAE_ERROR_TEST_FAILED, -6);
CONSTANT(SMOOTHDAE_NEWTON_FAILED, -7);
CONSTANT(SMOOTHDAE_SINGULAR_MATRIX, -8);
CONSTANT(SMOOTHDAE_NON_FINITE, -9);
CONSTANT(SMOOTHDAE_REFUSED, -10);
CONSTANT(SMOOTHDAE_STOPPED, -11);
CONSTANT(SMOOTHDAE_CONTROLLER_FAILED, -12);
CONSTANT(SMOOTHDAE_OUT_OF_MEMORY, -13);
CONSTANT(SMOOTHDAE_PRECONDITIONER_FAILED, -14);
CONSTANT(SMOOTHDAE_LINEAR_SOLVER_FAILED, -15);
CONSTANT(SMOOTHDAE_INCONSISTENT_START, -16);
CONSTANT(SMOOTHDAE_RECORD_OUTDATED, -17);
CONSTANT(SMOOTHDAE_CANCELLED, -18);
CONSTANT(SMOOTHDAE_STALLED, -19);
CONSTANT(SMOOTHDAE_STORAGE_FAILED, -20);
CONSTANT(SMOOTHDAE_NOT_REPEATABLE, -21);
CONSTANT(SMOOTHDAE_REFUSE, 1);
CONSTANT(SMOOTHDAE_STOP, -1);
CONSTANT(SMOOTHDAE_ATTEMPT_ACCEPTED, 0);
CONSTANT(SMOOTHDAE_ATTEMPT_REJECTED, 1);
CONSTANT(SMOOTHDAE_ATTEMPT_FAILED, 2);
CONSTANT(SMOOTHDAE_STEP_MEMORY, 6);
CONSTANT(SMOOTHDAE_FIND_DERIVATIVE, 0);
CONSTANT(SMOOTHDAE_FIND_VALUE, 1);
CONSTANT(SMOOTHDAE_FIND_BOTH, 2);
CONSTANT(SMOOTHDAE_STAGGERED, 0);
CONSTANT(SMOOTHDAE_STAGGERED_DIRECT, 1);
CONSTANT(SMOOTHDAE_SIMULTANEOUS, 2);
CONSTANT(SMOOTHDAE_CENTRAL_DIFFERENCES, 0);
CONSTANT(SMOOTHDAE_FORWARD_DIFFERENCES, 1);
CONSTANT(SMOOTHDAE_BOUNDED_INCREMENT, 0);
CONSTANT(SMOOTHDAE_PUBLISHED_INCREMENT, 1);
CONSTANT(SMOOTHDAE_SHARE_STATE, 0);
CONSTANT(SMOOTHDAE_SHARE_DIRECTIONS, 1);
CONSTANT(SMOOTHDAE_SHARE_MEMBERS, 2);
CONSTANT(SMOOTHDAE_MESSAGE_SIZE, 512);
CONSTANT(SMOOTHDAE_COUNT_STEPS, 0);
CONSTANT(SMOOTHDAE_COUNT_REJECTED, 1);
CONSTANT(SMOOTHDAE_COUNT_FAILED, 2);
CONSTANT(SMOOTHDAE_COUNT_RESIDUALS, 3);
CONSTANT(SMOOTHDAE_COUNT_JACOBIANS, 4);
CONSTANT(SMOOTHDAE_COUNT_FACTORIZATIONS, 5);
CONSTANT(SMOOTHDAE_COUNT_NEWTON_ITERATIONS, 6);
CONSTANT(SMOOTHDAE_COUNT_DIFFERENCE_RESIDUALS, 7);
CONSTANT(SMOOTHDAE_COUNT_LINEAR_ITERATIONS, 8);
CONSTANT(SMOOTHDAE_COUNT_LINEAR_FAILURES, 9);
CONSTANT(SMOOTHDAE_COUNT_PRECONDITIONER_SOLVES, 10);
CONSTANT(SMOOTHDAE_COUNT_EVENT_EVALUATIONS, 11);
CONSTANT(SMOOTHDAE_COUNT_SENSITIVITY_EVALUATIONS, 12);
CONSTANT(SMOOTHDAE_COUNT_SENSITIVITY_LINEAR_ITERATIONS, 14);
CONSTANT(SMOOTHDAE_COUNT_QUADRATURE_EVALUATIONS, 15);
CONSTANT(SMOOTHDAE_MOST_SUSPECTS, 5);

struct old_smoothdae_step_report {
  smoothdae_attempt attempt;
  double error;
  double set_point;
  double step;
  double ratio;
  int order;
  int rejections;
};
SIZE(smoothdae_step_report);
FIELD(smoothdae_step_report, attempt);
FIELD(smoothdae_step_report, error);
FIELD(smoothdae_step_report, set_point);
FIELD(smoothdae_step_report, step);
FIELD(smoothdae_step_report, ratio);
FIELD(smoothdae_step_report, order);
FIELD(smoothdae_step_report, rejections);

struct old_smoothdae_entries {
  size_t count;
  const size_t* indices;
  const double* values;
};
SIZE(smoothdae_entries);
FIELD(smoothdae_entries, count);
FIELD(smoothdae_entries, indices);
FIELD(smoothdae_entries, values);

struct old_smoothdae_direction {
  smoothdae_entries parameters;
  smoothdae_entries y0;
  smoothdae_entries yp0;
  double t0;
  double scale;
};
SIZE(smoothdae_direction);
FIELD(smoothdae_direction, parameters);
FIELD(smoothdae_direction, y0);
FIELD(smoothdae_direction, yp0);
FIELD(smoothdae_direction, t0);
FIELD(smoothdae_direction, scale);

struct old_smoothdae_state {
  double* t;
  double* y;
  double* yp;
  double* quadratures;
  double* derived;
  double* dt;
  double* dy;
  double* dyp;
  double* dquadratures;
  double* dderived;
};
SIZE(smoothdae_state);
FIELD(smoothdae_state, t);
FIELD(smoothdae_state, y);
FIELD(smoothdae_state, yp);
FIELD(smoothdae_state, quadratures);
FIELD(smoothdae_state, derived);
FIELD(smoothdae_state, dt);
FIELD(smoothdae_state, dy);
FIELD(smoothdae_state, dyp);
FIELD(smoothdae_state, dquadratures);
FIELD(smoothdae_state, dderived);

struct old_smoothdae_ensemble {
  size_t members;
  const double* parameters;
  const double* y0;
  const double* yp0;
  size_t threads;
};
SIZE(smoothdae_ensemble);
FIELD(smoothdae_ensemble, members);
FIELD(smoothdae_ensemble, parameters);
FIELD(smoothdae_ensemble, y0);
FIELD(smoothdae_ensemble, yp0);
FIELD(smoothdae_ensemble, threads);

struct old_smoothdae_member_result {
  smoothdae_status status;
  size_t reached;
  double t;
  double replay_error;
  int64_t steps;
  int64_t residuals;
  char message[SMOOTHDAE_MESSAGE_SIZE];
};
SIZE(smoothdae_member_result);
FIELD(smoothdae_member_result, status);
FIELD(smoothdae_member_result, reached);
FIELD(smoothdae_member_result, t);
FIELD(smoothdae_member_result, replay_error);
FIELD(smoothdae_member_result, steps);
FIELD(smoothdae_member_result, residuals);
FIELD(smoothdae_member_result, message);

struct old_smoothdae_term {
  size_t count;
  smoothdae_values_fn* values;
  smoothdae_derivative_fn* derivative;
  smoothdae_pullback_fn* pullback;
  void* data;
};
SIZE(smoothdae_term);
FIELD(smoothdae_term, count);
FIELD(smoothdae_term, values);
FIELD(smoothdae_term, derivative);
FIELD(smoothdae_term, pullback);
FIELD(smoothdae_term, data);

struct old_smoothdae_observation {
  double t;
  smoothdae_term term;
};
SIZE(smoothdae_observation);
FIELD(smoothdae_observation, t);
FIELD(smoothdae_observation, term);

struct old_smoothdae_measurement {
  double t;
  size_t index;
  double value;
  double weight;
};
SIZE(smoothdae_measurement);
FIELD(smoothdae_measurement, t);
FIELD(smoothdae_measurement, index);
FIELD(smoothdae_measurement, value);
FIELD(smoothdae_measurement, weight);

struct old_smoothdae_objective {
  smoothdae_term integrand;
  smoothdae_term at_the_end;
  size_t observation_count;
  const smoothdae_observation* observations;
  size_t measurement_count;
  const smoothdae_measurement* measurements;
};
SIZE(smoothdae_objective);
FIELD(smoothdae_objective, integrand);
FIELD(smoothdae_objective, at_the_end);
FIELD(smoothdae_objective, observation_count);
FIELD(smoothdae_objective, observations);
FIELD(smoothdae_objective, measurement_count);
FIELD(smoothdae_objective, measurements);

struct old_smoothdae_adjoint_statistics {
  int64_t forward_steps;
  int64_t backward_steps;
  int64_t checkpoints;
  int64_t spilled;
};
SIZE(smoothdae_adjoint_statistics);
FIELD(smoothdae_adjoint_statistics, forward_steps);
FIELD(smoothdae_adjoint_statistics, backward_steps);
FIELD(smoothdae_adjoint_statistics, checkpoints);
FIELD(smoothdae_adjoint_statistics, spilled);

struct old_smoothdae_gradients {
  double* value;
  double* parameters;
  double* y0;
  double* yp0;
  double* t0;
  smoothdae_adjoint_statistics* statistics;
};
SIZE(smoothdae_gradients);
FIELD(smoothdae_gradients, value);
FIELD(smoothdae_gradients, parameters);
FIELD(smoothdae_gradients, y0);
FIELD(smoothdae_gradients, yp0);
FIELD(smoothdae_gradients, t0);
FIELD(smoothdae_gradients, statistics);

struct old_smoothdae_diagnosis {
  const char* trouble;
  double t;
  double step;
  size_t variable_count;
  size_t variables[SMOOTHDAE_MOST_SUSPECTS];
  size_t equation_count;
  size_t equations[SMOOTHDAE_MOST_SUSPECTS];
};
SIZE(smoothdae_diagnosis);
FIELD(smoothdae_diagnosis, trouble);
FIELD(smoothdae_diagnosis, t);
FIELD(smoothdae_diagnosis, step);
FIELD(smoothdae_diagnosis, variable_count);
FIELD(smoothdae_diagnosis, variables);
FIELD(smoothdae_diagnosis, equation_count);
FIELD(smoothdae_diagnosis, equations);

typedef int smoothdae_residual_fn(double, const double*, const double*, const double*, double*,
                                  void*);
typedef int smoothdae_jacobian_fn(double, const double*, const double*, const double*, double,
                                  smoothdae_matrix*, void*);
typedef int smoothdae_explicit_fn(double, const double*, const double*, double*, void*);
typedef int smoothdae_explicit_jacobian_fn(double, const double*, const double*, smoothdae_matrix*,
                                           void*);
typedef int smoothdae_set_up_fn(double, const double*, const double*, const double*, double, void*);
typedef int smoothdae_precondition_fn(double, const double*, const double*, const double*, double,
                                      double*, void*);
typedef int smoothdae_multiply_fn(double, const double*, const double*, const double*, double,
                                  const double*, double*, void*);
typedef int smoothdae_values_fn(double, const double*, const double*, const double*, double*,
                                void*);
typedef int smoothdae_derivative_fn(double, const double*, const double*, const double*,
                                    const double*, const double*, const double*, double*, void*);
typedef int smoothdae_explicit_derivative_fn(double, const double*, const double*, const double*,
                                             const double*, double*, void*);
typedef double smoothdae_step_rule_fn(const smoothdae_step_report*, double*, void*);
typedef int smoothdae_pullback_fn(double, const double*, const double*, const double*,
                                  const double*, double*, double*, double*, void*);
typedef int smoothdae_explicit_pullback_fn(double, const double*, const double*, const double*,
                                           double*, double*, void*);
typedef int smoothdae_cancel_fn(void*);

smoothdae_status smoothdae_matrix_set(smoothdae_matrix*, size_t, size_t, double);
smoothdae_solver* smoothdae_create(size_t, smoothdae_residual_fn*, void*);
smoothdae_solver* smoothdae_create_explicit(size_t, smoothdae_explicit_fn*, void*);
smoothdae_solver* smoothdae_copy(const smoothdae_solver*);
void smoothdae_destroy(smoothdae_solver*);
smoothdae_status smoothdae_set_parameters(smoothdae_solver*, size_t, const double*);
smoothdae_status smoothdae_set_jacobian(smoothdae_solver*, smoothdae_jacobian_fn*);
smoothdae_status smoothdae_set_band(smoothdae_solver*, size_t, size_t);
smoothdae_status smoothdae_set_sparse(smoothdae_solver*, size_t, const size_t*, const size_t*);
smoothdae_status smoothdae_set_mass(smoothdae_solver*, size_t, const size_t*, const size_t*,
                                    const double*);
smoothdae_status smoothdae_set_explicit_jacobian(smoothdae_solver*,
                                                 smoothdae_explicit_jacobian_fn*);
smoothdae_status smoothdae_set_indices(smoothdae_solver*, const int*);
smoothdae_status smoothdae_set_krylov(smoothdae_solver*, smoothdae_set_up_fn*,
                                      smoothdae_precondition_fn*, smoothdae_multiply_fn*);
smoothdae_status smoothdae_set_gmres(smoothdae_solver*, size_t, size_t, int, double);
smoothdae_status smoothdae_set_events(smoothdae_solver*, size_t, smoothdae_values_fn*, const int*);
smoothdae_status smoothdae_set_jump(smoothdae_solver*, size_t, smoothdae_values_fn*,
                                    smoothdae_derivative_fn*);
smoothdae_status smoothdae_set_events_derivative(smoothdae_solver*, smoothdae_derivative_fn*);
smoothdae_status smoothdae_set_terminal(smoothdae_solver*, int);
smoothdae_status smoothdae_set_breakpoints(smoothdae_solver*, size_t, const double*);
smoothdae_status smoothdae_set_names(smoothdae_solver*, const char* const*, const char* const*);
smoothdae_status smoothdae_set_initialization(smoothdae_solver*, const int*, const int*, const int*,
                                              double);
smoothdae_status smoothdae_set_quadratures(smoothdae_solver*, size_t, smoothdae_values_fn*,
                                           smoothdae_derivative_fn*);
smoothdae_status smoothdae_set_derived(smoothdae_solver*, size_t, smoothdae_values_fn*,
                                       smoothdae_derivative_fn*);
smoothdae_status smoothdae_set_sensitivities(smoothdae_solver*, size_t, const size_t*, size_t,
                                             const size_t*);
smoothdae_status smoothdae_set_directions(smoothdae_solver*, size_t, const smoothdae_direction*);
smoothdae_status smoothdae_set_derivative(smoothdae_solver*, smoothdae_derivative_fn*);
smoothdae_status smoothdae_set_explicit_derivative(smoothdae_solver*,
                                                   smoothdae_explicit_derivative_fn*);
smoothdae_status smoothdae_set_tolerances(smoothdae_solver*, double, double);
smoothdae_status smoothdae_set_vector_tolerances(smoothdae_solver*, const double*, const double*);
smoothdae_status smoothdae_set_excluded_from_error_test(smoothdae_solver*, size_t, const size_t*);
smoothdae_status smoothdae_set_non_negative(smoothdae_solver*, size_t, const size_t*);
smoothdae_status smoothdae_set_stop_time(smoothdae_solver*, double);
smoothdae_status smoothdae_clear_stop_time(smoothdae_solver*);
smoothdae_status smoothdae_set_first_step(smoothdae_solver*, double);
smoothdae_status smoothdae_set_max_step(smoothdae_solver*, double);
smoothdae_status smoothdae_set_max_order(smoothdae_solver*, int);
smoothdae_status smoothdae_set_max_steps(smoothdae_solver*, int64_t);
smoothdae_status smoothdae_set_controller(smoothdae_solver*, const char*);
smoothdae_status smoothdae_set_filter(smoothdae_solver*, const double*, const double*);
smoothdae_status smoothdae_set_step_rule(smoothdae_solver*, smoothdae_step_rule_fn*, void*);
smoothdae_status smoothdae_set_set_point(smoothdae_solver*, double);
smoothdae_status smoothdae_set_newton_tolerance(smoothdae_solver*, double);
smoothdae_status smoothdae_set_limiter(smoothdae_solver*, double);
smoothdae_status smoothdae_set_caution(smoothdae_solver*, double);
smoothdae_status smoothdae_set_anticipation(smoothdae_solver*, double);
smoothdae_status smoothdae_set_proportionality(smoothdae_solver*, double);
smoothdae_status smoothdae_set_sensitivity_corrector(smoothdae_solver*, int);
smoothdae_status smoothdae_set_sensitivity_differences(smoothdae_solver*, int, int, double);
smoothdae_status smoothdae_set_sensitivity_error_test(smoothdae_solver*, int);
smoothdae_status smoothdae_set_quadrature_error_test(smoothdae_solver*, int);
smoothdae_status smoothdae_set_quadrature_tolerances(smoothdae_solver*, double, double);
smoothdae_status smoothdae_set_quadrature_vector_tolerances(smoothdae_solver*, const double*,
                                                            const double*);
smoothdae_status smoothdae_set_record(smoothdae_solver*, int);
smoothdae_status smoothdae_set_replay(smoothdae_solver*, const smoothdae_solver*);
smoothdae_status smoothdae_start(smoothdae_solver*, double, const double*, const double*);
smoothdae_status smoothdae_restart(smoothdae_solver*, double, const double*, const double*);
smoothdae_status smoothdae_restart_all(smoothdae_solver*, const smoothdae_state*);
smoothdae_status smoothdae_advance_to(smoothdae_solver*, double);
smoothdae_status smoothdae_step_towards(smoothdae_solver*, double);
smoothdae_status smoothdae_solve(smoothdae_solver*, size_t, const double*, double*, size_t*);
smoothdae_status smoothdae_solve_all(smoothdae_solver*, size_t, const double*,
                                     const smoothdae_state*, size_t*);
smoothdae_status smoothdae_remesh(smoothdae_solver*, const smoothdae_solver*, smoothdae_values_fn*,
                                  smoothdae_derivative_fn*);
smoothdae_status smoothdae_checkpoint(smoothdae_solver*, size_t, unsigned char*, size_t*);
smoothdae_status smoothdae_restore(smoothdae_solver*, size_t, const unsigned char*);
smoothdae_status smoothdae_save(smoothdae_solver*, const char*);
smoothdae_status smoothdae_load(smoothdae_solver*, const char*);
smoothdae_status smoothdae_set_ranks(smoothdae_solver*, const smoothdae_ranks*, int);
void smoothdae_destroy_ranks(smoothdae_ranks*);
smoothdae_status smoothdae_gather(smoothdae_solver*, const smoothdae_state*);
smoothdae_status smoothdae_solve_ensemble(smoothdae_solver*, const smoothdae_ensemble*, size_t,
                                          const double*, double*, smoothdae_member_result*);
smoothdae_status smoothdae_solve_ensemble_all(smoothdae_solver*, const smoothdae_ensemble*, size_t,
                                              const double*, const smoothdae_state*,
                                              smoothdae_member_result*);
smoothdae_status smoothdae_set_pullback(smoothdae_solver*, smoothdae_pullback_fn*);
smoothdae_status smoothdae_set_explicit_pullback(smoothdae_solver*,
                                                 smoothdae_explicit_pullback_fn*);
smoothdae_status smoothdae_set_precondition_transposed(smoothdae_solver*,
                                                       smoothdae_precondition_fn*);
smoothdae_status smoothdae_set_adjoint_memory(smoothdae_solver*, size_t, const char*);
smoothdae_status smoothdae_set_adjoint_tolerance_factor(smoothdae_solver*, double);
smoothdae_status smoothdae_gradient(smoothdae_solver*, double, size_t, const smoothdae_objective*,
                                    const smoothdae_gradients*);
smoothdae_status smoothdae_get_state(const smoothdae_solver*, double*, double*, double*);
smoothdae_status smoothdae_interpolate(smoothdae_solver*, double, double*, double*);
smoothdae_status smoothdae_get_all(smoothdae_solver*, const smoothdae_state*);
smoothdae_status smoothdae_interpolate_all(smoothdae_solver*, double, const smoothdae_state*);
smoothdae_status smoothdae_get_crossed(const smoothdae_solver*, int*);
smoothdae_status smoothdae_get_pattern(smoothdae_solver*, size_t, size_t*, size_t*, size_t*);
int64_t smoothdae_statistics(const smoothdae_solver*, smoothdae_counter);
double smoothdae_last_step(const smoothdae_solver*);
int smoothdae_last_order(const smoothdae_solver*);
double smoothdae_replay_error(const smoothdae_solver*);
const char* smoothdae_message(const smoothdae_solver*);
smoothdae_status smoothdae_set_cancel(smoothdae_solver*, smoothdae_cancel_fn*, void*);
smoothdae_status smoothdae_get_diagnosis(const smoothdae_solver*, smoothdae_diagnosis*);
smoothdae_status smoothdae_set_trace(smoothdae_solver*, const char*);
smoothdae_status smoothdae_set_profile(smoothdae_solver*, int);
const char* smoothdae_profile_report(smoothdae_solver*);
smoothdae_status smoothdae_check_jacobian(smoothdae_solver*, double, const double*, const double*,
                                          size_t*);
const char* smoothdae_status_name(smoothdae_status);
const char* smoothdae_version(void);
