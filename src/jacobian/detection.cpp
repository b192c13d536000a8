#include "jacobian/detection.hpp"

#include <algorithm>
#include <vector>

#include "jacobian/colouring.hpp"

namespace smoothdae::jacobian {
namespace {

// Two rounds of halving take as many calls as one of quartering, and need more colours.
constexpr std::size_t parts_of_a_block = 4;

// Column b of `blocks_` holds the rows that depend on the components from b * width_ on.
class Detection {
 public:
  Detection(DependencyProbe& prober, std::size_t size) : prober_(prober), size_(size) {
    colouring_.make_room(size);
  }

  Status run(std::span<const std::size_t> rows, Pattern& found) {
    Status status = begin(rows);
    while (status == Status::ok && width_ > 1) {
      status = split_blocks();
    }
    found = std::move(blocks_);
    return status;
  }

 private:
  // One block holds all components. A row that changes although nothing has moved would seem to
  // depend on every one, and is left out.
  Status begin(std::span<const std::size_t> rows) {
    for (width_ = 1; width_ < size_;) {
      width_ *= parts_of_a_block;
    }
    const Status status = prober_.probe({0, 0});
    responses_.clear();
    for (const std::size_t row : rows) {
      if (!prober_.responds(row)) {
        responses_.push_back({row, 0});
      }
    }
    blocks_ = Pattern(1, responses_);
    return status;
  }

  Status split_blocks() {
    colouring_.colour(blocks_);
    width_ /= parts_of_a_block;
    responses_.clear();
    for (std::size_t colour = 0; colour < colouring_.colours(); ++colour) {
      for (std::size_t part = 0; part < parts_of_a_block; ++part) {
        if (const Status status = probe(colouring_.columns_of(colour), part);
            status != Status::ok) {
          return status;
        }
      }
    }
    blocks_ = Pattern((size_ + width_ - 1) / width_, responses_);
    return Status::ok;
  }

  // Moves that part of each of the blocks.
  Status probe(const Columns& blocks, std::size_t part) {
    moved_.clear();
    blocks.for_each([&](std::size_t block) {
      const std::size_t first = (block * parts_of_a_block + part) * width_;
      const std::size_t end = blocks_.column(block).empty() ? 0 : std::min(first + width_, size_);
      for (std::size_t j = first; j < end; ++j) {
        moved_.push_back(static_cast<int>(j));
      }
    });
    if (moved_.empty()) {
      return Status::ok;
    }
    const Status status = prober_.probe(std::span<const int>(moved_));
    blocks.for_each(
        [&](std::size_t block) { note_responses(block, block * parts_of_a_block + part); });
    return status;
  }

  void note_responses(std::size_t block, std::size_t smaller_block) {
    if (smaller_block * width_ >= size_) {
      return;
    }
    for (const int index : blocks_.column(block)) {
      if (const auto row = static_cast<std::size_t>(index); prober_.responds(row)) {
        responses_.push_back({row, smaller_block});
      }
    }
  }

  DependencyProbe& prober_;
  std::size_t size_;
  std::size_t width_ = 0;
  Pattern blocks_;
  Colouring colouring_;
  std::vector<int> moved_;
  std::vector<Position> responses_;
};

}  // namespace

Status detect_entries(DependencyProbe& prober, std::size_t size, std::span<const std::size_t> rows,
                      Pattern& found) {
  // Long moves show weak entries, but may leave the model's domain.
  Detection detection(prober, size);
  prober.prepare_probes(Increments::coarse);
  const Status status = detection.run(rows, found);
  if (status == Status::ok || status == Status::stopped) {
    return status;
  }
  prober.prepare_probes(Increments::fine);
  return detection.run(rows, found);
}

}  // namespace smoothdae::jacobian
