#include "adjoint/checkpoint_stack.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

namespace smoothdae::adjoint {
namespace {

// Repeats pread or pwrite, either of which may do only a part.
template <class Byte, class Call>
bool transfer(Call call, int file, std::span<Byte> bytes, std::size_t offset) {
  for (std::size_t done = 0; done < bytes.size();) {
    errno = EIO;  // The error to report if the file ends too soon.
    const ssize_t count =
        call(file, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (count <= 0 && errno != EINTR) {
      return false;
    }
    done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  }
  return true;
}

// /tmp is often held in memory, which the file is there to spare, and /var/tmp is on a disk. But a
// container may let a program write to the first alone.
const char* folder_for_large_files() {
  const char* const wanted = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): only read.
  if (wanted != nullptr && *wanted != '\0') {
    return wanted;
  }
  return access("/var/tmp", W_OK | X_OK) == 0 ? "/var/tmp" : P_tmpdir;
}

}  // namespace

CheckpointStack::~CheckpointStack() {
  if (file_ >= 0) {
    close(file_);
  }
}

bool CheckpointStack::push(const Bytes& checkpoint) {
  length_ = checkpoint.size();
  if (in_the_file_ == 0 && bytes_in_memory() + footprint() <= budget_) {
    in_memory_.push_back(checkpoint);
    return true;
  }
  if (file_ < 0 && !open()) {
    return fail("made");
  }
  if (!transfer(pwrite, file_, std::span(checkpoint), in_the_file_ * length_)) {
    return fail("written");
  }
  ++in_the_file_;
  spilled_ += static_cast<std::int64_t>(length_);
  return true;
}

bool CheckpointStack::pop(Bytes& checkpoint) {
  if (in_the_file_ == 0) {
    checkpoint = std::move(in_memory_.back());
    in_memory_.pop_back();
    return true;
  }
  checkpoint.resize(length_);
  return transfer(pread, file_, std::span(checkpoint), --in_the_file_ * length_) || fail("read");
}

bool CheckpointStack::open() {
  if (directory_.empty()) {
    directory_ = folder_for_large_files();
  }
  std::string path = directory_ + "/smoothdae-XXXXXX";
  file_ = mkostemp(path.data(), O_CLOEXEC);
  if (file_ >= 0) {
    unlink(path.c_str());
  }
  return file_ >= 0;
}

bool CheckpointStack::fail(const char* action) {
  const std::string reason = std::generic_category().message(errno);
  failure_ = "the file for the checkpoints could not be " + std::string(action) + " in " +
             directory_ + ", after " + std::to_string(spilled_) + " bytes: " + reason;
  return false;
}

}  // namespace smoothdae::adjoint
