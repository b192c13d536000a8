#include "api/recording.hpp"

#include <algorithm>

#include "api/validation.hpp"
#include "storage/run_fields.hpp"

namespace smoothdae {

struct Record::Contents {
  bdf::Attempts attempts;
  std::int64_t steps = 0;
  Controller controller;

  void fields(auto& archive) { archive(attempts, steps, controller); }
};

std::int64_t Record::steps() const {
  return contents_ ? contents_->steps : 0;
}

namespace api {

void Recording::clear() {
  writes_ = false;
  written_.clear();
  read_ = {};
  replay_ = {};
}

void Recording::start(const Options& options) {
  clear();
  if (options.replay) {
    read_ = *options.replay;
  }
  if (options.record) {
    writes_ = true;
    written_by_ = controller(options);
  }
}

bdf::Records Recording::lend() {
  bdf::Records records{.written = writes_ ? &written_ : nullptr};
  if (read_.contents_) {
    records.read = read_.contents_->attempts;
    records.replay = &replay_;
  }
  return records;
}

const Controller& Recording::controller(const Options& options) const {
  return read_.contents_ ? read_.contents_->controller : options.controller;
}

Record Recording::record() const {
  Record record;
  if (writes_) {
    const auto steps = std::ranges::count(written_, true, &bdf::RecordedAttempt::accepted);
    record.contents_ =
        std::make_shared<Record::Contents>(Record::Contents{written_, steps, written_by_});
  }
  return record;
}

std::string Recording::complaint() const {
  std::string words =
      "from t = " + text(replay_.outdated_at.value_or(0)) + " on, the record is outdated";
  if (replay_.largest_error > 1) {
    words += ": its steps make up to " + text(replay_.largest_error) + " times the error allowed";
  }
  if (replay_.departure != bdf::Departure::none) {
    const bool ended = replay_.departure == bdf::Departure::record_ended;
    words += ended ? "; it ended too soon" : "; one of its steps failed";
    words += ", so the solver went on without it";
  }
  return words + ". Make a new record";
}

void Recording::write(storage::Writer& archive, const Record& record) {
  archive(record.contents_ != nullptr);
  if (record.contents_) {
    archive(*record.contents_);
  }
}

Record Recording::read(storage::Reader& archive) {
  Record record;
  bool has_contents = false;
  archive(has_contents);
  if (has_contents) {
    const auto contents = std::make_shared<Record::Contents>();
    archive(*contents);
    record.contents_ = contents;
  }
  return record;
}

}  // namespace api

void storage::fields(Writer& archive, Record& record) {
  api::Recording::write(archive, record);
}

void storage::fields(Reader& archive, Record& record) {
  record = api::Recording::read(archive);
}

}  // namespace smoothdae
