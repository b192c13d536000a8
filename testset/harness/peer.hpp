// The peer: the original DASPK 2.0 and DASSL that GNU Octave's library holds, run as a black box.
//
// The library is loaded on first use, from the path in the environment variable
// SMOOTHDAE_OCTAVE_LIBRARY, or else from where it was found when the build was configured.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "harness/solving.hpp"

namespace smoothdae::testset {

/// Why there is no peer and what to do about it, or nothing if there is one.
std::optional<std::string> why_no_peer();

/// What the peer throws where it would have ended the process.
class PeerAborted : public std::runtime_error {
 public:
  PeerAborted() : std::runtime_error("the original solver gave up with a fatal error") {}
};

// These need the peer. They print nothing.
Ddaspk& original_ddaspk();
Ddassl& original_ddassl();

/// It prints nothing. The status is "no_peer" without one, and "aborted" where the peer would have
/// ended the process.
Solution solve_through_peer(const TestProblem& problem, double tol, const Driving& driving = {});

}  // namespace smoothdae::testset
