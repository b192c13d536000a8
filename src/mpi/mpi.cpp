#include "smoothdae/mpi.hpp"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "c/ranks.hpp"
#include "smoothdae/mpi.h"

namespace smoothdae {
namespace {

// Longer data is broadcast in pieces of this many bytes, because MPI counts in int. At this length
// a separate message costs no more than the extra copy that a single gather needs.
constexpr std::size_t longest_message = std::size_t{1} << 24U;

bool is_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

// By default MPI ends the program itself, but a communicator can be told to return errors.
void check(int code) {
  if (code != MPI_SUCCESS) {
    throw std::runtime_error("MPI failed with error code " + std::to_string(code));
  }
}

class MpiCommunicator final : public Communicator {
 public:
  explicit MpiCommunicator(MPI_Comm original) {
    check(MPI_Comm_dup(original, &communicator_));
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &size_);
  }
  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;

  // A solver may well outlive the call of MPI_Finalize at the end of main().
  ~MpiCommunicator() override {
    if (is_running()) {
      MPI_Comm_free(&communicator_);
    }
  }

  [[nodiscard]] std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  [[nodiscard]] std::size_t size() const override { return static_cast<std::size_t>(size_); }

  void sum(std::span<double> values) const override { reduce(values, MPI_SUM); }
  void maximum(std::span<double> values) const override { reduce(values, MPI_MAX); }

  [[nodiscard]] std::vector<Bytes> gather(std::span<const std::byte> own) const override {
    const std::uint64_t length = own.size();
    std::vector<std::uint64_t> lengths(size());
    check(MPI_Allgather(&length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, communicator_));
    const bool fits = std::reduce(lengths.begin(), lengths.end()) <= longest_message;
    return fits ? gather_at_once(own, lengths) : gather_in_pieces(own, lengths);
  }

 private:
  void reduce(std::span<double> values, MPI_Op operation) const {
    check(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                        operation, communicator_));
  }

  [[nodiscard]] std::vector<Bytes> gather_at_once(std::span<const std::byte> own,
                                                  std::span<const std::uint64_t> lengths) const {
    const std::vector<int> counts(lengths.begin(), lengths.end());
    std::vector<int> starts(counts.size() + 1);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
    Bytes joined(static_cast<std::size_t>(starts.back()));
    check(MPI_Allgatherv(own.data(), counts[rank()], MPI_BYTE, joined.data(), counts.data(),
                         starts.data(), MPI_BYTE, communicator_));
    std::vector<Bytes> all;
    all.reserve(counts.size());
    for (std::size_t r = 0; r < counts.size(); ++r) {
      all.emplace_back(joined.begin() + starts[r], joined.begin() + starts[r + 1]);
    }
    return all;
  }

  [[nodiscard]] std::vector<Bytes> gather_in_pieces(std::span<const std::byte> own,
                                                    std::span<const std::uint64_t> lengths) const {
    std::vector<Bytes> all(lengths.size());
    all[rank()].assign(own.begin(), own.end());
    for (std::size_t r = 0; r < all.size(); ++r) {
      all[r].resize(lengths[r]);
      for (std::span<std::byte> rest = all[r]; !rest.empty();) {
        const std::size_t count = std::min(rest.size(), longest_message);
        check(MPI_Bcast(rest.data(), static_cast<int>(count), MPI_BYTE, static_cast<int>(r),
                        communicator_));
        rest = rest.subspan(count);
      }
    }
    return all;
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

Ranks mpi_ranks(MPI_Comm communicator) {
  if (!is_running()) {
    throw std::invalid_argument("MPI is not running: call MPI_Init() first");
  }
  if (communicator == MPI_COMM_NULL) {
    throw std::invalid_argument("the communicator is MPI_COMM_NULL");
  }
  return std::make_shared<MpiCommunicator>(communicator);
}

}  // namespace smoothdae

smoothdae_ranks* smoothdae_mpi_ranks(MPI_Comm communicator) {
  try {
    return new smoothdae_ranks{smoothdae::mpi_ranks(communicator)};
  } catch (const std::exception&) {
    return nullptr;
  }
}
