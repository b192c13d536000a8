# It comes first, since all other objects share its precompiled headers.
smoothdae_add_objects(smoothdae_geometric geometric/run.cpp geometric/verlet.cpp)

# What the legacy libraries need too. docs/architecture.md has the layers.
smoothdae_add_objects(smoothdae_core
  base/complaints.cpp
  base/matrix.cpp
  base/matrix_sums.cpp
  base/model.cpp
  base/pattern.cpp
  base/rank_group.cpp
  base/status_text.cpp
  base/vectors.cpp

  control/names.cpp
  control/noise_floor.cpp
  control/order_rules.cpp
  control/step_controller.cpp
  control/step_rules.cpp

  jacobian/coloured_sampling.cpp
  jacobian/colouring.cpp
  jacobian/detection.cpp
  jacobian/differences.cpp
  jacobian/directional.cpp
  jacobian/increment_search.cpp
  jacobian/exact_sampler.cpp
  jacobian/mass_matrix.cpp

  linear/dense_algebra.cpp
  linear/direct_solver.cpp
  linear/equilibration.cpp
  linear/full_rows.cpp
  linear/gmres.cpp
  linear/kernels/band_kernels.cpp
  linear/kernels/dense_blocked.cpp
  linear/kernels/dense_lu.cpp
  linear/kernels/dense_unrolled.cpp
  linear/kernels/lapack.cpp
  linear/kernels/sparse_stage.cpp
  linear/kernels/zero_pattern.cpp
  linear/krylov_solver.cpp
  linear/lu.cpp
  linear/matrix_formats.cpp
  linear/null_vectors.cpp
  linear/sparse_lu.cpp
  linear/sparse_system.cpp
  linear/stamp.cpp
  linear/tiny_rows.cpp
  linear/triplet_lu.cpp

  sensitivity/equations.cpp

  method/bdf/error_estimates.cpp
  method/bdf/formula.cpp
  method/bdf/history.cpp
  method/bdf/inspection.cpp
  method/bdf/records.cpp
  method/bdf/remeshing.cpp
  method/bdf/retries.cpp
  method/bdf/stepper.cpp
  method/bounds.cpp
  method/dense_output.cpp
  method/method.cpp
  method/newton/auxiliary_corrector.cpp
  method/newton/convergence.cpp
  method/newton/corrector.cpp
  method/newton/linear_step.cpp
  method/newton/matrix_check.cpp
  method/newton/matrix_trials.cpp
  method/renewal.cpp
  method/last_point.cpp
  method/scales.cpp
  method/singular_points.cpp
  method/suspects.cpp
  method/increments.cpp
  method/weights.cpp

  start/algebraic.cpp
  start/guesses.cpp
  start/initialization.cpp
  start/relaxation.cpp
  start/resumption.cpp
  start/sensitivities.cpp
  start/state.cpp

  run/integrator.cpp
  run/regularity.cpp
  run/roots.cpp

  diagnosis/comparison.cpp
  diagnosis/examination.cpp
  diagnosis/trace.cpp
  diagnosis/wording.cpp

  storage/archive.cpp

  adjoint/backward.cpp
  adjoint/checkpoint_stack.cpp
  adjoint/final_values.cpp
  adjoint/observations.cpp
  adjoint/sampled_increments.cpp
  adjoint/sampled_jacobian.cpp
  adjoint/segments.cpp
  adjoint/system.cpp
  adjoint/trajectory.cpp)

# A step is many small functions in many files. Compiled as one, Stepper::step can inline them all.
if(SMOOTHDAE_INLINE_STEP)
  get_property(step TARGET smoothdae_core PROPERTY SOURCES)
  list(FILTER step INCLUDE REGEX "^(control|method|run)/|^base/(model|vectors)")
  list(FILTER step EXCLUDE REGEX "/(names|regularity|roots|suspects|last_point|scales|singular_points|matrix_trials|records|remeshing|auxiliary_corrector)\\.")
  set_source_files_properties(${step} PROPERTIES UNITY_GROUP step)
endif()

smoothdae_add_objects(smoothdae_api
  base/threads.cpp
  storage/envelope.cpp
  storage/files.cpp

  ranks/agreement.cpp
  ranks/callbacks.cpp

  problem/augmented_state.cpp
  problem/auxiliary_model.cpp
  problem/explicit_form.cpp
  problem/memory.cpp
  problem/model.cpp
  problem/recording.cpp
  problem/settings.cpp
  problem/state_functions.cpp

  simulation/checkpoints.cpp
  simulation/carried_signs.cpp
  simulation/derivative_watch.cpp
  simulation/switches.cpp
  simulation/discontinuities.cpp
  simulation/engine.cpp
  simulation/initial_scales.cpp
  simulation/initializer.cpp
  simulation/remeshing.cpp
  simulation/reports.cpp
  simulation/restarts.cpp
  simulation/schedule.cpp
  simulation/simulation.cpp

  adjoint/gradient/backward_events.cpp
  adjoint/gradient/backward_observations.cpp
  adjoint/gradient/backward_sweep.cpp
  adjoint/gradient/forward_point.cpp
  adjoint/gradient/forward_sweep.cpp
  adjoint/gradient/problem_model.cpp
  adjoint/gradient/products.cpp
  adjoint/gradient/residual_products.cpp
  adjoint/gradient/tolerances.cpp

  api/checked_simulation.cpp
  api/ensemble.cpp
  api/extension_checks.cpp
  api/gradient.cpp
  api/derivative_check.cpp
  api/jacobian_check.cpp
  api/replayed_differences.cpp
  api/objectives.cpp
  api/option_checks.cpp
  api/problem_checks.cpp
  api/profile.cpp
  api/shared_directions.cpp
  api/solve.cpp
  api/solver.cpp
  api/version.cpp

  fit/cost.cpp
  fit/descent.cpp
  fit/fit.cpp
  fit/linear_model.cpp
  fit/plateaus.cpp
  fit/quantiles.cpp
  fit/report.cpp
  fit/runs.cpp
  fit/statement.cpp
  fit/uncertainty.cpp

  c/callbacks.cpp
  c/checkpoints.cpp
  c/diagnosis.cpp
  c/ensemble.cpp
  c/extension.cpp
  c/fit.cpp
  c/gradient.cpp
  c/handle.cpp
  c/options.cpp
  c/problem.cpp
  c/ranks.cpp
  c/solving.cpp
  c/state.cpp)
target_compile_definitions(smoothdae_api PRIVATE SMOOTHDAE_VERSION_TEXT="${PROJECT_VERSION}")
find_package(Threads REQUIRED)
target_link_libraries(smoothdae_api PRIVATE Threads::Threads)
# As flags, so that a project in any language can use the package without looking for threads.
set_property(TARGET smoothdae_api PROPERTY SMOOTHDAE_RUNTIME ${CMAKE_THREAD_LIBS_INIT})

smoothdae_add_objects(smoothdae_optimal
  optimal/bfgs.cpp
  optimal/checks.cpp
  optimal/curvature.cpp
  optimal/derivatives.cpp
  optimal/grid.cpp
  optimal/initialization.cpp
  optimal/integrator.cpp
  optimal/integrator_adjoint.cpp
  optimal/integrator_path.cpp
  optimal/layout.cpp
  optimal/least_distance.cpp
  optimal/outputs.cpp
  optimal/parallel.cpp
  optimal/path.cpp
  optimal/plateaus.cpp
  optimal/program_functions.cpp
  optimal/program_layout.cpp
  optimal/quantities.cpp
  optimal/reports.cpp
  optimal/results.cpp
  optimal/rounds.cpp
  optimal/setup.cpp
  optimal/solve.cpp
  optimal/sqp.cpp
  optimal/subproblem.cpp
  optimal/transcription.cpp
  optimal/transform.cpp
  optimal/transformed_model.cpp)

smoothdae_add_objects(smoothdae_structure
  structure/analysis.cpp
  structure/arrangement.cpp
  structure/consistent_values.cpp
  structure/derivative_array.cpp
  structure/full_rows.cpp
  structure/naming.cpp
  structure/offsets.cpp
  structure/partition.cpp
  structure/reduction.cpp
  structure/signature.cpp)

foreach(part core api optimal structure geometric)
  smoothdae_compile_by_folder(smoothdae_${part})
endforeach()

# Apart from the core, so that the legacy libraries do without KLU.
smoothdae_add_objects(smoothdae_klu linear/klu.cpp)
if(SMOOTHDAE_HAS_KLU)
  target_compile_definitions(smoothdae_klu PRIVATE SMOOTHDAE_HAS_KLU)
  target_include_directories(smoothdae_klu SYSTEM PRIVATE "${SMOOTHDAE_KLU_INCLUDE_DIR}")
  set_property(TARGET smoothdae_klu PROPERTY SMOOTHDAE_RUNTIME ${SMOOTHDAE_KLU_LIBRARIES})
endif()

smoothdae_add_library(smoothdae
  DESCRIPTION "${PROJECT_DESCRIPTION}"
  OBJECTS smoothdae_geometric smoothdae_structure smoothdae_optimal smoothdae_api smoothdae_core
          smoothdae_klu
  EXPORTS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")

foreach(target smoothdae smoothdae_static)
  target_include_directories(${target} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  # A project that has not enabled C++ cannot be asked for C++20.
  target_compile_features(${target} INTERFACE "$<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_20>")
endforeach()
