// The C interface: checkpoints, and carrying a run over to another mesh.
#include <algorithm>
#include <span>
#include <utility>

#include "c/callbacks.hpp"
#include "c/handle.hpp"

namespace {

using smoothdae::Solver;
using smoothdae::Status;
namespace api = smoothdae::api;

// A checkpoint restores the options and parameters too, so the handle's copies must be updated.
Status sync_with_run(smoothdae_solver& handle) {
  const Solver& run = api::run_of(handle);
  handle.options = run.options();
  handle.problem.parameters = run.parameters();
  handle.message = run.message();
  return run.status();
}

Status remesh_into(smoothdae_solver& next, const smoothdae_solver& old,
                   const smoothdae::Transfer& transfer) {
  if (!api::has_current_run(old)) {
    throw api::InvalidInput("solver has no run to hand over: call smoothdae_start() for it");
  }
  smoothdae::Problem problem = api::local_problem(next);
  problem.y0.resize(api::checked_count(next.size, "unknowns"));
  Solver run = *old.run;
  if (run.remesh(std::move(problem), transfer, next.options) != Status::ok) {
    next.message = run.message();
    return run.status();
  }
  next.start = {.t = run.state().t, .y = run.state().y, .yp = run.state().yp};
  api::adopt_run(next, std::move(run));
  return api::finish_start(next, next.options.stop_time);
}

}  // namespace

smoothdae_status smoothdae_checkpoint(smoothdae_solver* solver, size_t room, unsigned char* bytes,
                                      size_t* size) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const smoothdae::Bytes checkpoint = api::run_of(handle).checkpoint();
    *api::not_null(size, "size") = checkpoint.size();
    if (room == 0) {
      return Status::ok;
    }
    if (room < checkpoint.size()) {
      throw api::InvalidInput("room is " + std::to_string(room) + ", but the checkpoint has " +
                              std::to_string(checkpoint.size()) + " bytes");
    }
    const std::span target(api::not_null(bytes, "bytes"), checkpoint.size());
    std::ranges::copy(checkpoint, std::as_writable_bytes(target).begin());
    return Status::ok;
  });
}

smoothdae_status smoothdae_restore(smoothdae_solver* solver, size_t size,
                                   const unsigned char* bytes) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    const std::span checkpoint(api::not_null(bytes, "bytes"), size);
    api::run_of(handle).restore(std::as_bytes(checkpoint));
    return sync_with_run(handle);
  });
}

smoothdae_status smoothdae_save(smoothdae_solver* solver, const char* path) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    api::run_of(handle).save(api::not_null(path, "path"));
    return sync_with_run(handle);
  });
}

smoothdae_status smoothdae_load(smoothdae_solver* solver, const char* path) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    api::run_of(handle).load(api::not_null(path, "path"));
    return sync_with_run(handle);
  });
}

smoothdae_status smoothdae_remesh(smoothdae_solver* next, const smoothdae_solver* solver,
                                  smoothdae_values_fn* transfer,
                                  smoothdae_derivative_fn* derivative) {
  return api::guarded(next, [=](smoothdae_solver& handle) {
    const smoothdae_solver& old = *api::not_null(solver, "solver");
    return remesh_into(handle, old,
                       {api::wrap(api::not_null(transfer, "transfer"), handle.data),
                        api::wrap(derivative, handle, handle.data)});
  });
}
