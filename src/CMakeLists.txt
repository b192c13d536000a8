# It comes first, since all other objects share its precompiled headers.
smoothdae_add_objects(smoothdae_geometric geometric/run.cpp geometric/verlet.cpp)

# Each folder uses only those above it.
smoothdae_add_objects(smoothdae_core
  control/names.cpp
  control/noise_floor.cpp
  control/order_rules.cpp
  control/planner.cpp
  control/step_rules.cpp

  linear/coloured_sampling.cpp
  linear/colouring.cpp
  linear/detection.cpp
  linear/differences.cpp
  linear/direct_solver.cpp
  linear/equilibration.cpp
  linear/exact_sampler.cpp
  linear/gmres.cpp
  linear/kernels/band_kernels.cpp
  linear/kernels/dense_blocked.cpp
  linear/kernels/dense_lu.cpp
  linear/kernels/dense_unrolled.cpp
  linear/kernels/lapack.cpp
  linear/kernels/sparse_stage.cpp
  linear/kernels/zero_pattern.cpp
  linear/krylov_solver.cpp
  linear/listed_lu.cpp
  linear/lu.cpp
  linear/mass_matrix.cpp
  linear/matrix.cpp
  linear/matrix_sums.cpp
  linear/model.cpp
  linear/pattern.cpp
  linear/row_lifts.cpp
  linear/sparse_lu.cpp
  linear/sparse_system.cpp
  linear/stamp.cpp
  linear/team.cpp
  linear/vectors.cpp

  newton/convergence.cpp
  newton/corrector.cpp
  newton/corrector_checks.cpp
  newton/linear_step.cpp
  newton/renewal.cpp
  newton/stagnation.cpp

  bdf/carrying.cpp
  bdf/domain.cpp
  bdf/error_estimates.cpp
  bdf/formula.cpp
  bdf/history.cpp
  bdf/replay.cpp
  bdf/step_scratch.cpp
  bdf/stepper.cpp
  bdf/stepper_attempts.cpp
  bdf/stepper_bounds.cpp
  bdf/stepper_inspection.cpp
  bdf/stepper_records.cpp
  bdf/stepper_reports.cpp
  bdf/stepper_retries.cpp
  bdf/stepper_settling.cpp
  bdf/stepper_stages.cpp
  bdf/suspects.cpp
  bdf/weights.cpp

  solver/causes.cpp
  solver/consistent_start.cpp
  solver/roots.cpp
  solver/run.cpp
  solver/start_equations.cpp

  sensitivity/differences.cpp
  sensitivity/equations.cpp
  sensitivity/forward.cpp
  sensitivity/start.cpp

  diagnosis/comparison.cpp
  diagnosis/examination.cpp
  diagnosis/null_vectors.cpp
  diagnosis/trace.cpp
  diagnosis/wording.cpp

  adjoint/backward.cpp
  adjoint/checkpoint_stack.cpp
  adjoint/final_values.cpp
  adjoint/sampled_jacobian.cpp
  adjoint/segments.cpp
  adjoint/system.cpp
  adjoint/trajectory.cpp)

# A step is many small functions in many files. Compiled as one, Run::advance can inline them all.
if(SMOOTHDAE_INLINE_STEP)
  set_source_files_properties(
    control/noise_floor.cpp control/order_rules.cpp control/planner.cpp control/step_rules.cpp
    linear/model.cpp linear/vectors.cpp
    newton/convergence.cpp newton/corrector.cpp newton/linear_step.cpp newton/renewal.cpp
    newton/stagnation.cpp
    bdf/error_estimates.cpp bdf/formula.cpp bdf/history.cpp bdf/step_scratch.cpp bdf/stepper.cpp
    bdf/stepper_attempts.cpp bdf/stepper_bounds.cpp bdf/stepper_records.cpp bdf/stepper_retries.cpp
    bdf/stepper_inspection.cpp bdf/weights.cpp solver/run.cpp
    PROPERTIES UNITY_GROUP step)
endif()
smoothdae_add_objects(smoothdae_api
  storage/archive.cpp
  storage/envelope.cpp
  storage/files.cpp

  api/c/callbacks.cpp
  api/c/checkpoints.cpp
  api/c/diagnosis.cpp
  api/c/ensemble.cpp
  api/c/extension.cpp
  api/c/gradient.cpp
  api/c/handle.cpp
  api/c/options.cpp
  api/c/problem.cpp
  api/c/ranks.cpp
  api/c/solving.cpp
  api/c/state.cpp
  api/complaints.cpp
  api/ensemble.cpp
  api/explicit_form.cpp
  api/extended_run.cpp
  api/extension.cpp
  api/extension_checks.cpp
  api/gradient/adjoint_model.cpp
  api/gradient/backward_events.cpp
  api/gradient/backward_sweep.cpp
  api/gradient/forward_point.cpp
  api/gradient/forward_sweep.cpp
  api/gradient/gradient.cpp
  api/gradient/objectives.cpp
  api/gradient/products.cpp
  api/gradient/residual_products.cpp
  api/gradient/tolerances.cpp
  api/initialization.cpp
  api/jacobian_check.cpp
  api/matrices.cpp
  api/memory.cpp
  api/option_checks.cpp
  api/problem_checks.cpp
  api/problem_model.cpp
  api/profile.cpp
  api/recording.cpp
  api/settings.cpp
  api/shared_directions.cpp
  api/solve.cpp
  api/solver.cpp
  api/solver_advancing.cpp
  api/solver_checkpoints.cpp
  api/solver_discontinuities.cpp
  api/solver_failure.cpp
  api/solver_implementation.cpp
  api/solver_output.cpp
  api/solver_remeshing.cpp
  api/solver_start.cpp
  api/spread.cpp
  api/spread_callbacks.cpp
  api/state_functions.cpp
  api/threads.cpp
  api/version.cpp)
target_compile_definitions(smoothdae_api PRIVATE SMOOTHDAE_VERSION_TEXT="${PROJECT_VERSION}")
find_package(Threads REQUIRED)
target_link_libraries(smoothdae_api PRIVATE Threads::Threads)
# As flags, so that a project in any language can use the package without looking for threads.
set_property(TARGET smoothdae_api PROPERTY SMOOTHDAE_RUNTIME ${CMAKE_THREAD_LIBS_INIT})

smoothdae_add_objects(smoothdae_optimal
  optimal/bfgs.cpp
  optimal/checks.cpp
  optimal/derivatives.cpp
  optimal/grid.cpp
  optimal/initialization.cpp
  optimal/integrator.cpp
  optimal/integrator_adjoint.cpp
  optimal/layout.cpp
  optimal/least_distance.cpp
  optimal/outputs.cpp
  optimal/parallel.cpp
  optimal/program_layout.cpp
  optimal/quantities.cpp
  optimal/reports.cpp
  optimal/results.cpp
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
  structure/dense.cpp
  structure/derivative_array.cpp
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
