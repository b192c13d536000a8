/* The C interface of smoothdae, which solves F(t, y, y', p) = 0. It needs C99.
 *
 * Create a solver, set what you like, start it, and advance it. No function prints, exits or lets
 * an exception out. Arrays have one entry for each unknown unless a count comes with them, and are
 * copied. Indices start at 0. Different solvers may be used on different threads at once.
 *
 * No struct, constant or signature here will change. What is added later comes as a new function,
 * status or counter, so a program keeps working with later libraries without being compiled again.
 * Take any negative status for a failure.
 */
#ifndef SMOOTHDAE_SMOOTHDAE_H
#define SMOOTHDAE_SMOOTHDAE_H

/* NOLINTBEGIN(modernize-*): this is C. */
#include <stddef.h>
#include <stdint.h>

#include "smoothdae/detail/export.h"
#include "smoothdae/version.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct smoothdae_solver smoothdae_solver;
typedef struct smoothdae_matrix smoothdae_matrix;
typedef struct smoothdae_ranks smoothdae_ranks;

/* Failures are negative. After one, the solver holds the last good state, and
 * smoothdae_message() says what happened. */
typedef enum smoothdae_status {
  SMOOTHDAE_OK = 0,
  SMOOTHDAE_STOP_TIME = 1,           /* The stop time came before the time asked for. */
  SMOOTHDAE_EVENT = 2,               /* An event did. */
  SMOOTHDAE_INVALID_INPUT = -1,      /* Null pointers included. */
  SMOOTHDAE_TOO_MANY_STEPS = -2,     /* Calling again goes on. */
  SMOOTHDAE_TOO_MUCH_ACCURACY = -3,  /* The tolerances are below round-off. */
  SMOOTHDAE_BAD_WEIGHT = -4,         /* Some rtol |y| + atol is no longer positive. */
  SMOOTHDAE_STEP_TOO_SMALL = -5,     /* The largest step allowed is below the round-off of t. */
  SMOOTHDAE_ERROR_TEST_FAILED = -6,  /* The error stayed too large down to the least step. */
  SMOOTHDAE_NEWTON_FAILED = -7,      /* The corrector kept failing to converge. */
  SMOOTHDAE_SINGULAR_MATRIX = -8,    /* dF/dy + cj dF/dy' kept being singular. */
  SMOOTHDAE_NON_FINITE = -9,         /* Infinity or NaN kept coming. */
  SMOOTHDAE_REFUSED = -10,           /* A callback kept returning SMOOTHDAE_REFUSE. */
  SMOOTHDAE_STOPPED = -11,           /* A callback returned SMOOTHDAE_STOP, or threw. */
  SMOOTHDAE_CONTROLLER_FAILED = -12, /* A step rule's ratio was not positive and finite. */
  SMOOTHDAE_OUT_OF_MEMORY = -13,
  SMOOTHDAE_PRECONDITIONER_FAILED = -14, /* Its set-up kept refusing. */
  SMOOTHDAE_LINEAR_SOLVER_FAILED = -15,  /* GMRES or the preconditioner's solve kept failing. */
  SMOOTHDAE_INCONSISTENT_START = -16,    /* No consistent initial values were found. */
  /* The time asked for was reached, but the record being replayed no longer suits the problem. */
  SMOOTHDAE_RECORD_OUTDATED = -17,
  SMOOTHDAE_CANCELLED = -18,      /* See smoothdae_set_cancel(). Calling again goes on. */
  SMOOTHDAE_STALLED = -19,        /* Thousands of steps in a row have hardly moved t. */
  SMOOTHDAE_STORAGE_FAILED = -20, /* Checkpoints could not be written or read, or are damaged. */
  SMOOTHDAE_NOT_REPEATABLE = -21, /* The run came out differently again, or on another rank. */
  /* A derivative was wanted across an undeclared switch, or of an event that has none. */
  SMOOTHDAE_NOT_DIFFERENTIABLE = -22,
  SMOOTHDAE_PLATEAU = -23,            /* A fit has ended where a parameter has lost its effect. */
  SMOOTHDAE_TOO_MANY_ITERATIONS = -24 /* Of a fit. */
} smoothdae_status;

/* ---- Callbacks ---- */

/* A callback of type int returns 0 or one of these. Any positive value refuses, and any negative
 * one stops. */
enum {
  SMOOTHDAE_REFUSE = 1, /* The point lies outside the model's domain: try a shorter step. */
  SMOOTHDAE_STOP = -1   /* End the run now. */
};

/* Stores F in r. p holds what smoothdae_set_parameters() was given. */
typedef int smoothdae_residual_fn(double t, const double* y, const double* yp, const double* p,
                                  double* r, void* data);

/* Stores dF/dy + cj dF/dy' in a, which is zero on entry. */
typedef int smoothdae_jacobian_fn(double t, const double* y, const double* yp, const double* p,
                                  double cj, smoothdae_matrix* a, void* data);

/* For the explicit form M y' = f(t, y). These store f, and df/dy in a, which is zero on entry. */
typedef int smoothdae_explicit_fn(double t, const double* y, const double* p, double* f,
                                  void* data);
typedef int smoothdae_explicit_jacobian_fn(double t, const double* y, const double* p,
                                           smoothdae_matrix* a, void* data);

/* Sets the entry in row i and column j. One outside the matrix, its band or its pattern is invalid
 * input, and ends the run with that status. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_matrix_set(smoothdae_matrix* a, size_t i, size_t j,
                                                       double value);

/* For the Krylov method, where A = dF/dy + cj dF/dy'. These prepare a preconditioner P near A,
 * overwrite b with the solution of P x = b, and store A v. */
typedef int smoothdae_set_up_fn(double t, const double* y, const double* yp, const double* p,
                                double cj, void* data);
typedef int smoothdae_precondition_fn(double t, const double* y, const double* yp, const double* p,
                                      double cj, double* b, void* data);
typedef int smoothdae_multiply_fn(double t, const double* y, const double* yp, const double* p,
                                  double cj, const double* v, double* av, void* data);

/* Stores in f every event function, every integrand, every derived quantity, or all of y after a
 * jump. */
typedef int smoothdae_values_fn(double t, const double* y, const double* yp, const double* p,
                                double* f, void* data);

/* The derivative of a function f along one direction: these store df/dy dy + df/dy' dyp + df/dp dp
 * in every entry of df. dp is as long as p. Wherever one is NULL, the solver takes differences. */
typedef int smoothdae_derivative_fn(double t, const double* y, const double* yp, const double* p,
                                    const double* dy, const double* dyp, const double* dp,
                                    double* df, void* data);
typedef int smoothdae_explicit_derivative_fn(double t, const double* y, const double* p,
                                             const double* dy, const double* dp, double* df,
                                             void* data);

typedef enum smoothdae_attempt {
  SMOOTHDAE_ATTEMPT_ACCEPTED = 0,
  SMOOTHDAE_ATTEMPT_REJECTED = 1, /* By the error test. */
  SMOOTHDAE_ATTEMPT_FAILED = 2    /* Before there was an error estimate. */
} smoothdae_attempt;

typedef struct smoothdae_step_report {
  smoothdae_attempt attempt;
  double error;     /* The local error estimate for `order`. The tolerance is 1. */
  double set_point; /* The error to aim at. */
  double step;      /* The magnitude of the step just tried. */
  double ratio;     /* That step over the accepted one before it; 1 on the first step. */
  int order;        /* The order of the next attempt. The error grows as step^(order + 1). */
  int rejections;   /* Error-test failures in this step so far, this one included. */
} smoothdae_step_report;

enum { SMOOTHDAE_STEP_MEMORY = 6 };

/* Returns the next step over the one just tried. Unless that was accepted, a ratio above 0.9 counts
 * as 0.9. `memory` has SMOOTHDAE_STEP_MEMORY entries, which are zero at the start of a run. */
typedef double smoothdae_step_rule_fn(const smoothdae_step_report* report, double* memory,
                                      void* data);

/* ---- The solver ---- */

/* Returns NULL if size is 0, residual is NULL or memory is short. Every function takes a NULL
 * solver as invalid input. `data` is handed to every callback of the problem. */
SMOOTHDAE_EXPORT smoothdae_solver* smoothdae_create(size_t size, smoothdae_residual_fn* residual,
                                                    void* data);
/* The same for M y' = f(t, y), with a constant M. A start may then be given NULL for y'. */
SMOOTHDAE_EXPORT smoothdae_solver* smoothdae_create_explicit(size_t size, smoothdae_explicit_fn* f,
                                                             void* data);
/* The copy continues bit for bit as the original would. Returns NULL if memory is short. */
SMOOTHDAE_EXPORT smoothdae_solver* smoothdae_copy(const smoothdae_solver* solver);
SMOOTHDAE_EXPORT void smoothdae_destroy(smoothdae_solver* solver);

/* ---- The problem. After a change, call smoothdae_start() before advancing. ---- */

SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_parameters(smoothdae_solver* solver, size_t count,
                                                           const double* p);
/* NULL, the default, means differences of the residual. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_jacobian(smoothdae_solver* solver,
                                                         smoothdae_jacobian_fn* jacobian);
/* The band that holds both dF/dy and dF/dy'. By default they are dense. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_band(smoothdae_solver* solver, size_t lower,
                                                     size_t upper);

/* Instead of a band: stores only the entries that can be non-zero, and factors by KLU. They may
 * come in any order and with repeats. The diagonal and those of M go without saying. A Jacobian
 * needs them all. Without one the solver finds whatever is missing, so the count may be 0. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_sparse(smoothdae_solver* solver, size_t count,
                                                       const size_t* rows, const size_t* columns);

/* For an explicit form. Entries of M at the same place add up, and M may be singular. A count of 0,
 * the default, means the identity. NULL for the Jacobian, the default, means differences. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_mass(smoothdae_solver* solver, size_t count,
                                                     const size_t* rows, const size_t* columns,
                                                     const double* values);
SMOOTHDAE_EXPORT smoothdae_status
smoothdae_set_explicit_jacobian(smoothdae_solver* solver, smoothdae_explicit_jacobian_fn* jacobian);

/* The index of each variable, 1, 2 or 3. NULL, the default, means 1 for all. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_indices(smoothdae_solver* solver,
                                                        const int* indices);

/* Solves by GMRES instead of with a matrix. Any of the functions may be NULL. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_krylov(smoothdae_solver* solver,
                                                       smoothdae_set_up_fn* set_up,
                                                       smoothdae_precondition_fn* precondition,
                                                       smoothdae_multiply_fn* multiply);
/* After that call. The defaults are 5, 5, 5 and 0.0165; problem.hpp explains them. A dimension of 0
 * makes the preconditioner your own direct solver. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_gmres(smoothdae_solver* solver, size_t dimension,
                                                      size_t orthogonalized, int restarts,
                                                      double tolerance);

/* `crossings` says for each function which crossings count: 1 rising, -1 falling, 0 either. NULL
 * means either for all. A count of 0 removes the events. Any call undoes the next three. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_events(smoothdae_solver* solver, size_t count,
                                                       smoothdae_values_fn* values,
                                                       const int* crossings);

/* After that call. On going on from an event, the solver makes the jumps of the functions that
 * crossed, in order, and starts again from consistent values. NULL for both removes the jump. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_jump(smoothdae_solver* solver, size_t function,
                                                     smoothdae_values_fn* jump,
                                                     smoothdae_derivative_fn* derivative);
SMOOTHDAE_EXPORT smoothdae_status
smoothdae_set_events_derivative(smoothdae_solver* solver, smoothdae_derivative_fn* derivative);

/* After that call too. If `terminal` is not 0, the first event ends a gradient's run, or a member's
 * of an ensemble. Otherwise, the default, they go on through all. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_terminal(smoothdae_solver* solver, int terminal);
/* The same for the events of one function, counted from 0. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_terminal_function(smoothdae_solver* solver,
                                                                  size_t function, int terminal);

/* Times at which the equations jump, in any order. A step ends at each, and the run starts again
 * just beyond it from consistent values. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_breakpoints(smoothdae_solver* solver, size_t count,
                                                            const double* times);

/* A jump at a given time, such as a dose. Members that are left zero have their defaults. */
typedef struct smoothdae_timed_jump {
  double t;
  smoothdae_values_fn* jump;
  smoothdae_derivative_fn* derivative; /* Without one, sensitivities take differences. */
  void* data;                          /* For these two. NULL means that of the solver. */
  int has_lag;                         /* Whether the parameter of index `lag` is added to t. */
  size_t lag;
} smoothdae_timed_jump;

/* Each is made when the run goes on from its time, which may be t0. They may come in any order, and
 * those of one instant are made as they are listed. A count of 0 removes them. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_timed_jumps(smoothdae_solver* solver, size_t count,
                                                            const smoothdae_timed_jump* jumps);

/* What messages call the unknowns and the equations. Either array may be NULL. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_names(smoothdae_solver* solver,
                                                      const char* const* variables,
                                                      const char* const* equations);

/* What is solved for in one component. initialization.hpp explains these. */
enum { SMOOTHDAE_FIND_DERIVATIVE = 0, SMOOTHDAE_FIND_VALUE = 1, SMOOTHDAE_FIND_BOTH = 2 };

/* Makes every start find consistent values first. Without `unknowns` the solver finds the algebraic
 * variables itself. The other arrays may be NULL for all zeros.
 * signs: 2 for y > 0, 1 for y >= 0, 0 for any, -1 for y <= 0, -2 for y < 0.
 * differentiated: 1 for each equation that is a constraint of index 2.
 * time_scale: roughly the time in which the solution changes, negative for a run backwards.
 * 0 means 1. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_initialization(smoothdae_solver* solver,
                                                               const int* unknowns,
                                                               const int* signs,
                                                               const int* differentiated,
                                                               double time_scale);

/* Quadratures are integrated from the start on; nothing else may depend on them. Derived quantities
 * are evaluated wherever the solver returns. A count of 0 removes either. A new count of
 * quadratures clears their vector tolerances. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_quadratures(smoothdae_solver* solver, size_t count,
                                                            smoothdae_values_fn* integrands,
                                                            smoothdae_derivative_fn* derivative);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_derived(smoothdae_solver* solver, size_t count,
                                                        smoothdae_values_fn* values,
                                                        smoothdae_derivative_fn* derivative);

/* Some entries of a vector, in any order and each at most once. The others are zero. */
typedef struct smoothdae_entries {
  size_t count;
  const size_t* indices; /* NULL means the first `count`. */
  const double* values;
} smoothdae_entries;

/* The rates at which a problem changes. A sensitivity is the derivative of the solution along such
 * a direction. sensitivity.hpp explains the fields; leave those that you do not need zero. */
typedef struct smoothdae_direction {
  smoothdae_entries parameters;
  smoothdae_entries y0;
  smoothdae_entries yp0;
  double t0;
  double scale; /* 0 lets the solver choose. */
} smoothdae_direction;

/* Each of these two replaces all directions, and comes after smoothdae_set_parameters(). The first
 * makes one for each parameter named, followed by one for each initial value named. NULL for a list
 * names the first so many. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_sensitivities(smoothdae_solver* solver,
                                                              size_t p_count,
                                                              const size_t* p_indices,
                                                              size_t y0_count,
                                                              const size_t* y0_indices);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_directions(smoothdae_solver* solver, size_t count,
                                                           const smoothdae_direction* directions);

/* Of the residual, or of an explicit form's f. It serves the sensitivities, and takes the place of
 * a Jacobian or a Krylov product that is not given. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_derivative(smoothdae_solver* solver,
                                                           smoothdae_derivative_fn* derivative);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_explicit_derivative(
    smoothdae_solver* solver, smoothdae_explicit_derivative_fn* derivative);

/* ---- Options. They may change in mid-run. A bad value is refused and the old one stays. ---- */

/* The default is 1e-6. This also makes the absolute tolerances automatic, as they are by default:
   each variable's scale is taken from the problem. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_relative_tolerance(smoothdae_solver* solver,
                                                                   double rtol);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_tolerances(smoothdae_solver* solver, double rtol,
                                                           double atol);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_vector_tolerances(smoothdae_solver* solver,
                                                                  const double* rtol,
                                                                  const double* atol);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_excluded_from_error_test(smoothdae_solver* solver,
                                                                         size_t count,
                                                                         const size_t* indices);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_non_negative(smoothdae_solver* solver, size_t count,
                                                             const size_t* indices);
/* No callback sees a time beyond it. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_stop_time(smoothdae_solver* solver, double t);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_clear_stop_time(smoothdae_solver* solver);
/* Both are magnitudes. A first step of 0 lets the solver choose. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_first_step(smoothdae_solver* solver, double step);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_max_step(smoothdae_solver* solver, double step);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_max_order(smoothdae_solver* solver, int order);
/* A bound on the steps taken to reach one output time. The default is ten million. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_max_steps(smoothdae_solver* solver, int64_t steps);

/* "h211b" (the default), "pi42", "h110", "classic", "h211pi", "h312b" or "h312pid". This resets
 * the settings below, down to the proportionality. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_controller(smoothdae_solver* solver,
                                                           const char* name);
/* Step sizes by your own filter. controller.hpp has the recurrence. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_filter(smoothdae_solver* solver,
                                                       const double beta[3], const double alpha[2]);
/* Step sizes by your own function. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_step_rule(smoothdae_solver* solver,
                                                          smoothdae_step_rule_fn* rule, void* data);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_set_point(smoothdae_solver* solver, double error);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_newton_tolerance(smoothdae_solver* solver,
                                                                 double error);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_limiter(smoothdae_solver* solver, double kappa);
/* controller.hpp explains these four. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_resolution(smoothdae_solver* solver, double share);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_caution(smoothdae_solver* solver, double error);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_anticipation(smoothdae_solver* solver,
                                                             double steps);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_proportionality(smoothdae_solver* solver,
                                                                double exponent);

/* The first of each is the default. sensitivity.hpp explains them. */
enum { SMOOTHDAE_STAGGERED = 0, SMOOTHDAE_STAGGERED_DIRECT = 1, SMOOTHDAE_SIMULTANEOUS = 2 };
enum { SMOOTHDAE_CENTRAL_DIFFERENCES = 0, SMOOTHDAE_FORWARD_DIFFERENCES = 1 };
enum { SMOOTHDAE_BOUNDED_INCREMENT = 0, SMOOTHDAE_PUBLISHED_INCREMENT = 1 };

SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_sensitivity_corrector(smoothdae_solver* solver,
                                                                      int corrector);
/* For functions that have no derivative. The default factor is 1e-3. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_sensitivity_differences(smoothdae_solver* solver,
                                                                        int formula, int increment,
                                                                        double factor);
/* Both are in the error test unless `included` is 0. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_sensitivity_error_test(smoothdae_solver* solver,
                                                                       int included);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_quadrature_error_test(smoothdae_solver* solver,
                                                                      int included);
/* The arrays have an entry for each quadrature. NULL for either brings back its default: the
 * smallest positive one among those of the unknowns. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_quadrature_tolerances(smoothdae_solver* solver,
                                                                      double rtol, double atol);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_quadrature_vector_tolerances(
    smoothdae_solver* solver, const double* rtol, const double* atol);

/* These two take effect at the next start. The first makes runs keep a record of their decisions,
 * if `record` is not 0. The second makes them repeat those that `recorded` has made so far, which
 * may be this solver itself, so that results are smooth in the parameters. NULL ends that. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_record(smoothdae_solver* solver, int record);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_replay(smoothdae_solver* solver,
                                                       const smoothdae_solver* recorded);

/* ---- Solving ---- */

/* Your arrays for all that is known at one time. Those that are NULL are left out. The last five
 * are the sensitivities of the first five, and have a row for each direction. The time moves only
 * at an event, and there the other sensitivities include the effect of that. */
typedef struct smoothdae_state {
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
} smoothdae_state;

/* Starts a run with the options as they stand, and zeroes the counts. The values must be consistent
 * unless smoothdae_set_initialization() has been called. After the first start nothing is
 * allocated, if the problem is not sparse and only the values of its parameters have changed. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_start(smoothdae_solver* solver, double t0,
                                                  const double* y0, const double* yp0);

/* The same, but clears the stop time: for going on after a discontinuity. Both start the
 * quadratures at zero, and the sensitivities as their directions say. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_restart(smoothdae_solver* solver, double t,
                                                    const double* y, const double* yp);

/* A restart in which quadratures and sensitivities go on from the state's. It needs t, y and yp as
 * a start does, and reads no derived quantities. Other arrays that are NULL count as zeros, but
 * without any of the sensitivities those start as their directions say. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_restart_all(smoothdae_solver* solver,
                                                        const smoothdae_state* state);

/* Moves to time t, or to the stop time or an event if that comes first. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_advance_to(smoothdae_solver* solver, double t);

/* Like smoothdae_advance_to(), but returns at the end of the next step if that comes first. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_step_towards(smoothdae_solver* solver, double t);

/* Advances to each of `count` times, and stores y there in successive rows of `y`. At an event or a
 * failure the rows not reached are left alone. `reached`, unless NULL, gets the number of rows
 * stored. An outdated record is reported once all rows are stored. A stop time before the last of
 * the times is invalid input. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_solve(smoothdae_solver* solver, size_t count,
                                                  const double* times, double* y, size_t* reached);

/* The same for all arrays of `states`, each of which has room for `count` times in succession. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_solve_all(smoothdae_solver* solver, size_t count,
                                                      const double* times,
                                                      const smoothdae_state* states,
                                                      size_t* reached);

/* Goes on with the same equations on another mesh, at the order and the step that the run has.
 * `next` has been given the new problem and its options, and takes the run over from `solver`,
 * which is left as it is. `transfer` is given the old y and the data of `next`, and stores all of
 * the new y. Its derivative may be NULL. The message of a failure is that of `next`. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_remesh(smoothdae_solver* next,
                                                   const smoothdae_solver* solver,
                                                   smoothdae_values_fn* transfer,
                                                   smoothdae_derivative_fn* derivative);

/* ---- Checkpoints. They hold the run, its parameters and its options, but no callbacks. ---- */

/* `size` gets the number of bytes. They are stored unless `room` is 0; too little is invalid. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_checkpoint(smoothdae_solver* solver, size_t room,
                                                       unsigned char* bytes, size_t* size);
/* Makes a started solver of the same problem continue bit for bit as that run would have. Bytes
 * that are truncated, damaged or of a later format give SMOOTHDAE_STORAGE_FAILED. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_restore(smoothdae_solver* solver, size_t size,
                                                    const unsigned char* bytes);
/* The same through a file, which is replaced only by a complete new one. Where ranks share the
 * state, rank r has the file "path.r". */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_save(smoothdae_solver* solver, const char* path);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_load(smoothdae_solver* solver, const char* path);

/* ---- Ranks. smoothdae/mpi.h makes them, and problem.hpp and parallel.hpp explain them. ---- */

enum {
  SMOOTHDAE_SHARE_STATE = 0,      /* The solver holds this rank's slice of y. */
  SMOOTHDAE_SHARE_DIRECTIONS = 1, /* It has the sensitivities of every P-th direction. */
  SMOOTHDAE_SHARE_MEMBERS = 2     /* It solves every P-th member of an ensemble, and gets all. */
};

/* This changes the problem. NULL ends the sharing. The ranks may be destroyed afterwards. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_ranks(smoothdae_solver* solver,
                                                      const smoothdae_ranks* ranks, int share);
SMOOTHDAE_EXPORT void smoothdae_destroy_ranks(smoothdae_ranks* ranks);

/* Where directions are shared, every rank calls it after advancing to the same time, whatever the
 * status. All get the same status, and unless that is a failure, what smoothdae_get_all() would
 * store on one process. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_gather(smoothdae_solver* solver,
                                                   const smoothdae_state* state);

/* ---- Many solves ---- */

/* The members of an ensemble. Each array has a row for every member, or is NULL if all take what
 * the solver was last started with. */
typedef struct smoothdae_ensemble {
  size_t members;
  const double* parameters; /* Rows as long as smoothdae_set_parameters() was told. */
  const double* y0;
  const double* yp0;
  size_t threads; /* At most so many, the caller's included. 0 means one for each processor. */
} smoothdae_ensemble;

enum { SMOOTHDAE_MESSAGE_SIZE = 512 };

/* How one member's run ended. */
typedef struct smoothdae_member_result {
  smoothdae_status status;
  size_t reached; /* The number of rows stored. */
  double t;       /* The last output time, or the time of an event or a failure. */
  double replay_error;
  int64_t steps;
  int64_t residuals;
  char message[SMOOTHDAE_MESSAGE_SIZE];
} smoothdae_member_result;

/* For each member, does what smoothdae_start() and smoothdae_solve() would, bit for bit, on several
 * threads. The solver must have been started, and is left as it is. `y` has `count` rows for the
 * first member, then as many for the second, and so on. `results`, unless NULL, has an entry for
 * each member. Returns the status of the first member that failed, or else SMOOTHDAE_OK.
 * Members go on through their events, unless those are terminal.
 * Callbacks are called from all threads at once, with the same `data`. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_solve_ensemble(smoothdae_solver* solver,
                                                           const smoothdae_ensemble* ensemble,
                                                           size_t count, const double* times,
                                                           double* y,
                                                           smoothdae_member_result* results);

/* The same for all arrays of `states`. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_solve_ensemble_all(smoothdae_solver* solver,
                                                               const smoothdae_ensemble* ensemble,
                                                               size_t count, const double* times,
                                                               const smoothdae_state* states,
                                                               smoothdae_member_result* results);

/* ---- Gradients, by the adjoint method. gradient.hpp explains the details. ---- */

/* With a weight w for each value of a function f, these add w^T df/dy to wy, w^T df/dy' to wyp and
 * w^T df/dp to wp, which are zero on entry. */
typedef int smoothdae_pullback_fn(double t, const double* y, const double* yp, const double* p,
                                  const double* w, double* wy, double* wyp, double* wp, void* data);
typedef int smoothdae_explicit_pullback_fn(double t, const double* y, const double* p,
                                           const double* w, double* wy, double* wp, void* data);

/* Of the residual, or of an explicit form's f. With NULL, the default, the products come from the
 * derivative, or else from the Jacobian, or else from differences. Like the next function, these
 * change the problem. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_pullback(smoothdae_solver* solver,
                                                         smoothdae_pullback_fn* pullback);
SMOOTHDAE_EXPORT smoothdae_status
smoothdae_set_explicit_pullback(smoothdae_solver* solver, smoothdae_explicit_pullback_fn* pullback);

/* After smoothdae_set_krylov(). It solves P^T x = b. With NULL, the default, P serves. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_precondition_transposed(
    smoothdae_solver* solver, smoothdae_precondition_fn* precondition);

/* The bytes for the forward solution and its checkpoints, by default 2^30, and the directory for
 * those that do not fit. NULL means that of TMPDIR, or else /var/tmp. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_adjoint_memory(smoothdae_solver* solver,
                                                               size_t bytes, const char* directory);
/* The backward run works to the forward tolerances times this. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_adjoint_tolerance_factor(smoothdae_solver* solver,
                                                                         double factor);

/* The sum of `count` values. Leave what you do not need zero. */
typedef struct smoothdae_term {
  size_t count;
  smoothdae_values_fn* values;
  smoothdae_derivative_fn* derivative;
  smoothdae_pullback_fn* pullback;
  void* data; /* For these three. NULL means the solver's. */
} smoothdae_term;

typedef struct smoothdae_observation {
  double t;
  smoothdae_term term;
} smoothdae_observation;

/* It stands for weight (y[index](t) - value)^2. A weight of 0 is refused, since it is most
 * likely one that was forgotten. */
typedef struct smoothdae_measurement {
  double t;
  size_t index;
  double value;
  double weight;
} smoothdae_measurement;

/* The sum of all these. Leave what you do not need zero. */
typedef struct smoothdae_objective {
  smoothdae_term integrand;
  smoothdae_term at_the_end;
  size_t observation_count;
  const smoothdae_observation* observations;
  size_t measurement_count;
  const smoothdae_measurement* measurements;
} smoothdae_objective;

typedef struct smoothdae_adjoint_statistics {
  int64_t forward_steps; /* With those that were taken twice. */
  int64_t backward_steps;
  int64_t checkpoints;
  int64_t spilled; /* Bytes. */
} smoothdae_adjoint_statistics;

/* Your arrays, each with a row for every objective. Those that are NULL are left out. */
typedef struct smoothdae_gradients {
  double* value;
  double* parameters;
  double* y0;
  double* yp0;
  double* t0;
  smoothdae_adjoint_statistics* statistics; /* One for all, which is stored after a failure too. */
} smoothdae_gradients;

/* Solves from where the solver was last started to t_end, and back. The solver is left as it is.
 * A terminal event ends the run, with SMOOTHDAE_EVENT. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_gradient(smoothdae_solver* solver, double t_end,
                                                     size_t count,
                                                     const smoothdae_objective* objectives,
                                                     const smoothdae_gradients* gradients);

/* These compare the sensitivities at `count` times, or the gradients, with differences of whole
 * runs from where the solver was last started. Without directions, gradients are checked in each
 * parameter. `wrong` gets the number of wrong derivatives, and smoothdae_message() names them. The
 * solver is left as it is. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_check_sensitivities(smoothdae_solver* solver,
                                                                size_t count, const double* times,
                                                                size_t* wrong);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_check_gradient(smoothdae_solver* solver, double t_end,
                                                           size_t count,
                                                           const smoothdae_objective* objectives,
                                                           size_t* wrong);

/* ---- Fits. fit.hpp explains the details. In these structs, leave what you do not need zero. ----
 */

typedef enum smoothdae_measured {
  SMOOTHDAE_MEASURED_Y = 0,
  SMOOTHDAE_MEASURED_DERIVED = 1,
  SMOOTHDAE_MEASURED_QUADRATURES = 2
} smoothdae_measured;

/* Measurements of entry `index` of that vector. Each array has `count` entries. */
typedef struct smoothdae_series {
  int of; /* A smoothdae_measured. */
  size_t index;
  size_t count;
  const double* times;
  const double* values; /* NaN is a gap, which takes no part in the fit but gets a fitted value. */
  /* At most one of these three. Give standard deviations for all series or for none. */
  double standard_deviation;
  const double* standard_deviations;
  const double* weights;
  /* Room for results: the fitted values, the measured less those, and the confidence band. */
  double* fitted;
  double* residuals;
  double* lower;
  double* upper;
} smoothdae_series;

typedef struct smoothdae_experiment {
  /* Its problem and where it was last started. NULL means the solver that fits. */
  smoothdae_solver* solver;
  size_t series_count;
  const smoothdae_series* series;
} smoothdae_experiment;

/* Its guess is its value in the first experiment that it belongs to. */
typedef struct smoothdae_fit_parameter {
  const char* name;
  size_t index; /* In p, or in y0 if it is an initial value. */
  int is_initial_value;
  int logarithmic;
  /* Its bounds, unless both are zero. Either may be infinite, as is a zero on the wrong side. */
  double lower;
  double upper;
  /* The numbers of the experiments that share it. Without any, all do. */
  size_t experiment_count;
  const size_t* experiments;
} smoothdae_fit_parameter;

typedef enum smoothdae_loss {
  SMOOTHDAE_LOSS_SQUARES = 0,
  SMOOTHDAE_LOSS_HUBER = 1,
  SMOOTHDAE_LOSS_CAUCHY = 2
} smoothdae_loss;

/* It is shown each iteration of each start, with the data of the solver that fits. */
typedef void smoothdae_fit_progress_fn(size_t start, int iteration, double cost,
                                       const double* values, void* data);

/* A zero stands for the default. */
typedef struct smoothdae_fit_options {
  double accuracy;    /* 1e-6 */
  double confidence;  /* 0.95 */
  int loss;           /* A smoothdae_loss. */
  int max_iterations; /* 200 */
  size_t starts;      /* 1 */
  size_t guess_count; /* Further starts of your own, each a row of `guesses`. */
  const double* guesses;
  size_t threads; /* 1 */
  smoothdae_fit_progress_fn* progress;
} smoothdae_fit_options;

typedef struct smoothdae_fit_result {
  /* Your arrays, with an entry for each parameter. Those that are NULL are left out, and all are if
   * no start could be integrated. */
  double* values;
  double* standard_errors;
  double* lower; /* The confidence intervals. */
  double* upper;
  /* Square ones. Each row of the last is a relative change that the data hardly notice. */
  double* covariance;
  double* correlations;
  double* undetermined;

  size_t undetermined_count;
  double cost;
  double noise;
  size_t degrees_of_freedom;
  int iterations;
  int64_t solves;
} smoothdae_fit_result;

/* All solvers must have been started, and are left as they are. The runs take the options of the
 * first argument, whose smoothdae_set_cancel() ends the fit. Unless you have set its tolerances,
 * they follow from the accuracy. `options` may be NULL. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_fit(smoothdae_solver* solver, size_t experiment_count,
                                                const smoothdae_experiment* experiments,
                                                size_t parameter_count,
                                                const smoothdae_fit_parameter* parameters,
                                                const smoothdae_fit_options* options,
                                                smoothdae_fit_result* result);
/* The tables of the last fit, for people to read. The text lasts until the next. */
SMOOTHDAE_EXPORT const char* smoothdae_fit_report(const smoothdae_solver* solver);

/* ---- Results ---- */

/* Where the last call left the solution. Any of t, y and yp may be NULL. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_get_state(const smoothdae_solver* solver, double* t,
                                                      double* y, double* yp);

/* The solution at a time within the last step taken. Either of y and yp may be NULL. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_interpolate(smoothdae_solver* solver, double t,
                                                        double* y, double* yp);

/* Those two for all arrays of `state`. The first keeps the message of an earlier failure. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_get_all(smoothdae_solver* solver,
                                                    const smoothdae_state* state);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_interpolate_all(smoothdae_solver* solver, double t,
                                                            const smoothdae_state* state);

/* After SMOOTHDAE_EVENT, for each function: 1 if it rose through zero, -1 if it fell, or else 0. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_get_crossed(const smoothdae_solver* solver,
                                                        int* crossed);

/* The pattern of a sparse problem, with all that has been found since the start. `count` gets the
 * number of entries, of which the arrays get up to `room`. They may be NULL if that is 0. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_get_pattern(smoothdae_solver* solver, size_t room,
                                                        size_t* rows, size_t* columns,
                                                        size_t* count);

typedef enum smoothdae_counter {
  SMOOTHDAE_COUNT_STEPS = 0,
  SMOOTHDAE_COUNT_REJECTED = 1, /* Attempts that failed the error test. */
  SMOOTHDAE_COUNT_FAILED = 2,   /* Attempts that failed in any other way. */
  SMOOTHDAE_COUNT_RESIDUALS = 3,
  SMOOTHDAE_COUNT_JACOBIANS = 4,
  SMOOTHDAE_COUNT_FACTORIZATIONS = 5,
  SMOOTHDAE_COUNT_NEWTON_ITERATIONS = 6,
  SMOOTHDAE_COUNT_DIFFERENCE_RESIDUALS = 7,
  SMOOTHDAE_COUNT_LINEAR_ITERATIONS = 8,
  SMOOTHDAE_COUNT_LINEAR_FAILURES = 9,
  SMOOTHDAE_COUNT_PRECONDITIONER_SOLVES = 10,
  SMOOTHDAE_COUNT_EVENT_EVALUATIONS = 11,
  SMOOTHDAE_COUNT_SENSITIVITY_EVALUATIONS = 12, /* All directions count as one. */
  SMOOTHDAE_COUNT_SENSITIVITY_RESIDUALS =
      13, /* The residual calls that those made for differences. */
  SMOOTHDAE_COUNT_SENSITIVITY_LINEAR_ITERATIONS = 14,
  SMOOTHDAE_COUNT_QUADRATURE_EVALUATIONS = 15
} smoothdae_counter;

/* The count since the start, or -1 for a NULL solver or an unknown counter. */
SMOOTHDAE_EXPORT int64_t smoothdae_statistics(const smoothdae_solver* solver,
                                              smoothdae_counter counter);

/* The signed size and the order of the last step taken; 0 before the first. */
SMOOTHDAE_EXPORT double smoothdae_last_step(const smoothdae_solver* solver);
SMOOTHDAE_EXPORT int smoothdae_last_order(const smoothdae_solver* solver);

/* In a replay, the largest error estimate of any repeated step. The tolerance is 1. */
SMOOTHDAE_EXPORT double smoothdae_replay_error(const smoothdae_solver* solver);

/* Why the last call that could change the solver failed, or "". Valid until the next such call. */
SMOOTHDAE_EXPORT const char* smoothdae_message(const smoothdae_solver* solver);

/* ---- Failures and slow runs ---- */

/* It is asked before every call of the residual, and a result other than 0 ends the call with
 * SMOOTHDAE_CANCELLED. NULL removes it. */
typedef int smoothdae_cancel_fn(void* data);
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_cancel(smoothdae_solver* solver,
                                                       smoothdae_cancel_fn* cancel, void* data);

enum { SMOOTHDAE_MOST_SUSPECTS = 5 };

/* What the message of a failed run says, as values. The suspects come worst first. */
typedef struct smoothdae_diagnosis {
  const char* trouble; /* A static word, such as "high_index" or "none". See diagnosis.hpp. */
  double t;
  double step;
  size_t variable_count;
  size_t variables[SMOOTHDAE_MOST_SUSPECTS];
  size_t equation_count;
  size_t equations[SMOOTHDAE_MOST_SUSPECTS];
} smoothdae_diagnosis;

SMOOTHDAE_EXPORT smoothdae_status smoothdae_get_diagnosis(const smoothdae_solver* solver,
                                                          smoothdae_diagnosis* diagnosis);

/* Writes a row of CSV for each attempt at a step to a new file of that name. NULL ends that. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_trace(smoothdae_solver* solver, const char* path);

/* Keeps count of what limits the steps, if `profile` is not 0. The report is valid until the next
 * call that could change the solver, and is "" without a profile. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_set_profile(smoothdae_solver* solver, int profile);
SMOOTHDAE_EXPORT const char* smoothdae_profile_report(smoothdae_solver* solver);

/* Compares the Jacobian with differences at that point and at one nearby. `wrong` gets the number
 * of wrong entries, and smoothdae_message() names them. A run in progress is left as it is. */
SMOOTHDAE_EXPORT smoothdae_status smoothdae_check_jacobian(smoothdae_solver* solver, double t,
                                                           const double* y, const double* yp,
                                                           size_t* wrong);

/* The status in a word, such as "newton_failed". */
SMOOTHDAE_EXPORT const char* smoothdae_status_name(smoothdae_status status);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
