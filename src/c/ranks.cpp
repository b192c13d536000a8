// The C interface: sharing the work among ranks.
#include "c/ranks.hpp"

#include "api/solve.hpp"
#include "base/complaints.hpp"
#include "c/handle.hpp"
#include "c/state.hpp"
#include "smoothdae/parallel.hpp"

namespace api = smoothdae::api;

smoothdae_status smoothdae_set_ranks(smoothdae_solver* solver, const smoothdae_ranks* ranks,
                                     int share) {
  return api::change_problem(solver, [=](smoothdae_solver& handle) {
    api::refuse(smoothdae::check_enumerator<int>("share", share, SMOOTHDAE_SHARE_STATE,
                                                 SMOOTHDAE_SHARE_MEMBERS));
    const auto sharing = [=](int what) {
      return ranks != nullptr && share == what ? ranks->ranks : nullptr;
    };
    handle.problem.ranks = sharing(SMOOTHDAE_SHARE_STATE);
    handle.ranks_for_directions = sharing(SMOOTHDAE_SHARE_DIRECTIONS);
    handle.ranks_for_members = sharing(SMOOTHDAE_SHARE_MEMBERS);
  });
}

void smoothdae_destroy_ranks(smoothdae_ranks* ranks) {
  delete ranks;
}

// A rank that has nothing to give still takes part, so that the others do not wait for it.
smoothdae_status smoothdae_gather(smoothdae_solver* solver, const smoothdae_state* state) {
  return api::guarded(solver, [=](smoothdae_solver& handle) {
    if (!handle.ranks_for_directions) {
      throw api::InvalidInput("the directions are not shared: call smoothdae_set_ranks() first");
    }
    const smoothdae::Result all =
        api::has_current_run(handle) ? gather(*handle.run, handle.ranks_for_directions)
                                     : api::gathered({.status = smoothdae::Status::invalid_input,
                                                      .message = "the solver has not been started"},
                                                     *handle.ranks_for_directions);
    handle.message = all.message;
    const smoothdae_state& arrays = *api::not_null(state, "state");
    const bool complete = all.last.sensitivities.size() == handle.problem.sensitivities.size();
    if (complete && all.status != smoothdae::Status::invalid_input) {
      api::store(all.last, arrays);
    }
    return all.status;
  });
}
