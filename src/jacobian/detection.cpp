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
  Detection(DependencyProbe& prober, std::size_t size, std::size_t rows,
            std::vector<std::size_t>* full_rows)
      : prober_(prober), size_(size), full_rows_(full_rows) {
    colouring_.make_room(std::max(size, rows));
  }

  Status run(std::span<const std::size_t> rows, Pattern& found) {
    Status status = begin(rows);
    while (status == Status::ok && width_ > 1) {
      set_full_rows_aside();
      status = split_blocks();
    }
    found = assumed_.empty() ? std::move(blocks_) : blocks_.united_with(Pattern(size_, assumed_));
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
    assumed_.clear();
    if (full_rows_ != nullptr) {
      full_rows_->clear();
    }
    return status;
  }

  void set_full_rows_aside() {
    constexpr std::size_t many = least_entries_of_a_full_row / parts_of_a_block + 2;
    if (full_rows_ == nullptr || blocks_.columns() < many) {
      return;
    }
    const std::vector<std::size_t> full = rows_with_at_least(many, blocks_);
    if (full.empty() || full_rows_->size() + full.size() > most_full_rows) {
      return;
    }
    full_rows_->insert(full_rows_->end(), full.begin(), full.end());
    responses_.clear();
    for (const auto& [row, block] : blocks_.positions()) {
      if (!std::ranges::binary_search(full, row)) {
        responses_.push_back({row, block});
        continue;
      }
      for (std::size_t j = block * width_; j < std::min((block + 1) * width_, size_); ++j) {
        assumed_.push_back({row, j});
      }
    }
    blocks_ = Pattern(blocks_.columns(), responses_);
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
  std::vector<std::size_t>* full_rows_;
  std::vector<Position> assumed_;  // The entries of those.
  std::size_t width_ = 0;
  Pattern blocks_;
  Colouring colouring_;
  std::vector<int> moved_;
  std::vector<Position> responses_;
};

}  // namespace

std::vector<std::size_t> rows_with_at_least(std::size_t entries, const Pattern& pattern) {
  std::vector<std::size_t> counts;
  std::vector<std::size_t> rows;
  for (const int index : pattern.rows()) {
    const auto row = static_cast<std::size_t>(index);
    counts.resize(std::max(counts.size(), row + 1));
    if (++counts[row] == entries) {
      rows.push_back(row);
    }
  }
  std::ranges::sort(rows);
  return rows;
}

Status detect_entries(DependencyProbe& prober, std::size_t size, std::span<const std::size_t> rows,
                      Pattern& found, std::vector<std::size_t>* full_rows) {
  // Long moves show weak entries, but may leave the model's domain.
  Detection detection(prober, size, rows.empty() ? 0 : std::ranges::max(rows) + 1, full_rows);
  prober.prepare_probes(Increments::coarse);
  const Status status = detection.run(rows, found);
  if (status == Status::ok || status == Status::stopped) {
    return status;
  }
  prober.prepare_probes(Increments::fine);
  return detection.run(rows, found);
}

}  // namespace smoothdae::jacobian
