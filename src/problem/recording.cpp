#include "problem/recording.hpp"

#include <algorithm>

#include "base/complaints.hpp"
#include "storage/public_fields.hpp"

namespace smoothdae {

struct detail::RecordContents {
  method::Attempts attempts;
  std::int64_t steps = 0;
  Controller controller;

  void fields(auto& archive) { archive(attempts, steps, controller); }
};

struct detail::RecordAccess {
  static const RecordContents* contents(const Record& record) { return record.contents_.get(); }
  static Record make(RecordContents contents) {
    Record record;
    record.contents_ = std::make_shared<RecordContents>(std::move(contents));
    return record;
  }
};

std::int64_t Record::steps() const {
  return contents_ ? contents_->steps : 0;
}

namespace problem {
namespace {

std::size_t attempts_before(std::size_t piece, const method::Attempts& attempts) {
  const auto end = std::ranges::lower_bound(attempts, piece, {}, &method::RecordedAttempt::piece);
  return static_cast<std::size_t>(end - attempts.begin());
}

}  // namespace

void Recording::clear() {
  piece_ = 0;
  writes_ = false;
  written_.clear();
  read_ = {};
  replay_ = {};
}

void Recording::start(const Options& options) {
  if (piece_ > 0) {
    written_.resize(attempts_before(piece_, written_));
    const auto* const read = detail::RecordAccess::contents(read_);
    replay_.next = read != nullptr ? attempts_before(piece_, read->attempts) : 0;
    replay_.departure = method::Departure::none;
    return;
  }
  clear();
  if (options.replay) {
    read_ = *options.replay;
  }
  if (options.record) {
    writes_ = true;
    written_by_ = controller(options);
  }
}

method::Records Recording::lend() {
  method::Records records{.written = writes_ ? &written_ : nullptr, .piece = piece_};
  if (const auto* const read = detail::RecordAccess::contents(read_)) {
    records.read = std::span(read->attempts).first(attempts_before(piece_ + 1, read->attempts));
    // A piece that had no steps may have gained some, as between two jumps that have moved apart.
    const bool has_steps = attempts_before(piece_, read->attempts) < records.read.size();
    records.replay = has_steps ? &replay_ : nullptr;
  }
  return records;
}

const Controller& Recording::controller(const Options& options) const {
  const auto* const read = detail::RecordAccess::contents(read_);
  return read != nullptr ? read->controller : options.controller;
}

Record Recording::record() const {
  const auto steps = std::ranges::count(written_, true, &method::RecordedAttempt::accepted);
  return writes_ ? detail::RecordAccess::make({written_, steps, written_by_}) : Record();
}

std::string Recording::complaint() const {
  std::string words =
      "from t = " + text(replay_.outdated_at.value_or(0)) + " on, the record is outdated";
  if (replay_.largest_error > 1) {
    words += ": its steps make up to " + text(replay_.largest_error) + " times the error allowed";
  }
  if (replay_.departure != method::Departure::none) {
    const bool ended = replay_.departure == method::Departure::record_ended;
    words += ended ? "; it ended too soon" : "; one of its steps failed";
    words += ", so the solver went on without it";
  }
  return words + ". Make a new record";
}

}  // namespace problem

void storage::fields(Writer& archive, Record& record) {
  const auto* const contents = detail::RecordAccess::contents(record);
  archive(contents != nullptr);
  if (contents != nullptr) {
    archive(*contents);
  }
}

void storage::fields(Reader& archive, Record& record) {
  std::optional<detail::RecordContents> contents;
  archive(contents);
  record = contents ? detail::RecordAccess::make(std::move(*contents)) : Record();
}

}  // namespace smoothdae
