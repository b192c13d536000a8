// The processes that work on one problem together. smoothdae/mpi.hpp makes them from an MPI_Comm.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "smoothdae/detail/export.h"

namespace smoothdae {

using Bytes = std::vector<std::byte>;

/// All that the library asks of message passing. Every rank makes the same calls of the last three
/// functions in the same order, and must get the same bits from them.
class SMOOTHDAE_EXPORT Communicator {
 public:
  virtual ~Communicator() = default;

  /// From 0.
  [[nodiscard]] virtual std::size_t rank() const = 0;
  [[nodiscard]] virtual std::size_t size() const = 0;

  /// Replaces each value by its sum over the ranks.
  virtual void sum(std::span<double> values) const = 0;
  /// Likewise by the largest. None is NaN.
  virtual void maximum(std::span<double> values) const = 0;
  /// Returns what each rank has given, in their order. The lengths may differ.
  [[nodiscard]] virtual std::vector<Bytes> gather(std::span<const std::byte> own) const = 0;
};

using Ranks = std::shared_ptr<const Communicator>;

}  // namespace smoothdae
