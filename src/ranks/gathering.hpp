// Gathers the results of jobs that were distributed over the ranks in turn.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "base/complaints.hpp"
#include "base/round_robin.hpp"
#include "smoothdae/ranks.hpp"
#include "storage/public_fields.hpp"

namespace smoothdae::ranks {

inline RoundRobin round_robin_of(const Communicator& ranks) {
  return {ranks.rank(), ranks.size()};
}

inline std::string on_rank(std::size_t rank, const std::string& message) {
  return "on rank " + std::to_string(rank) + ", " + message;
}

/// The values of all ranks. A stored Record that needs a StepRule gets that of `controller`.
template <class Value>
std::vector<Value> gather_values(const Value& own, const Communicator& ranks,
                                 const Controller& controller = {}) {
  std::vector<Value> all;
  for (const Bytes& bytes : ranks.gather(storage::bytes_of(own))) {
    storage::Reader(bytes, storage::step_rule_of(controller))(all.emplace_back());
  }
  return all;
}

/// The complaint of the lowest rank that has one.
inline Complaint first_complaint(const Complaint& own, const Communicator& ranks) {
  const std::vector<Complaint> all = gather_values(own, ranks);
  for (std::size_t rank = 0; rank < all.size(); ++rank) {
    if (all[rank]) {
      return on_rank(rank, *all[rank]);
    }
  }
  return std::nullopt;
}

/// Merges the ranks' results in the order of the jobs. Empty if a rank has the wrong number.
template <class Value>
std::vector<Value> in_order(std::vector<std::vector<Value>> shares) {
  std::size_t jobs = 0;
  for (const std::vector<Value>& share : shares) {
    jobs += share.size();
  }
  std::vector<Value> all(jobs);
  for (std::size_t rank = 0; rank < shares.size(); ++rank) {
    const RoundRobin turns{rank, shares.size()};
    if (shares[rank].size() != turns.share_of(jobs)) {
      return {};
    }
    for (std::size_t k = 0; k < shares[rank].size(); ++k) {
      all[turns.job(k)] = std::move(shares[rank][k]);
    }
  }
  return all;
}

}  // namespace smoothdae::ranks
