// Gathering what ranks have made of the jobs that were dealt to them.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "api/complaints.hpp"
#include "smoothdae/ranks.hpp"
#include "solver/hand.hpp"
#include "storage/public_fields.hpp"

namespace smoothdae::api {

using solver::Hand;

inline Hand hand_of(const Communicator& ranks) {
  return {ranks.rank(), ranks.size()};
}

inline std::string on_rank(std::size_t rank, const std::string& message) {
  return "on rank " + std::to_string(rank) + ", " + message;
}

/// The value of each rank. A record that was made with a StepRule gets the controller's.
template <class Value>
std::vector<Value> gather_values(const Value& own, const Communicator& ranks,
                                 const Controller& controller = {}) {
  std::vector<Value> all;
  for (const Bytes& bytes : ranks.gather(storage::bytes_of(own))) {
    storage::Reader(bytes, storage::step_rule_of(controller))(all.emplace_back());
  }
  return all;
}

/// That of the first rank that has one.
inline Complaint first_complaint(const Complaint& own, const Communicator& ranks) {
  const std::vector<Complaint> all = gather_values(own, ranks);
  for (std::size_t rank = 0; rank < all.size(); ++rank) {
    if (all[rank]) {
      return on_rank(rank, *all[rank]);
    }
  }
  return std::nullopt;
}

/// Puts what the ranks have made of their jobs back in order. Empty unless each has its share.
template <class Value>
std::vector<Value> in_order(std::vector<std::vector<Value>> hands) {
  std::size_t jobs = 0;
  for (const std::vector<Value>& hand : hands) {
    jobs += hand.size();
  }
  std::vector<Value> all(jobs);
  for (std::size_t rank = 0; rank < hands.size(); ++rank) {
    const Hand hand{rank, hands.size()};
    if (hands[rank].size() != hand.share_of(jobs)) {
      return {};
    }
    for (std::size_t k = 0; k < hands[rank].size(); ++k) {
      all[hand.job(k)] = std::move(hands[rank][k]);
    }
  }
  return all;
}

}  // namespace smoothdae::api
