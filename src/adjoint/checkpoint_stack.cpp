#include "adjoint/checkpoint_stack.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace smoothdae::adjoint {

bool CheckpointStack::push(const Bytes& checkpoint) {
  length_ = checkpoint.size();
  if (in_the_file_ == 0 && bytes_in_memory() + footprint() <= budget_) {
    in_memory_.push_back(checkpoint);
    return true;
  }
  if (!file_ && !open()) {
    return fail("made");
  }
  // A full disk is to show now, and not when the checkpoint is needed.
  if (!seek(in_the_file_) || std::fwrite(checkpoint.data(), 1, length_, file_.get()) != length_ ||
      std::fflush(file_.get()) != 0) {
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
  errno = EIO;  // If the file merely ends too soon.
  const bool read =
      seek(--in_the_file_) && std::fread(checkpoint.data(), 1, length_, file_.get()) == length_;
  return read || fail("read");
}

bool CheckpointStack::open() {
  if (directory_.empty()) {
    const char* const wanted = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): only read.
    directory_ = wanted != nullptr && *wanted != '\0' ? wanted : P_tmpdir;
  }
  std::string path = directory_ + "/smoothdae-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) {
    return false;
  }
  unlink(path.c_str());
  file_.reset(fdopen(descriptor, "w+b"));
  if (!file_) {
    close(descriptor);
  }
  return file_ != nullptr;
}

bool CheckpointStack::seek(std::size_t index) {
  return fseeko(file_.get(), static_cast<off_t>(index * length_), SEEK_SET) == 0;
}

bool CheckpointStack::fail(const char* action) {
  const std::string reason = std::generic_category().message(errno);
  failure_ = "the file for the checkpoints could not be " + std::string(action) + " in " +
             directory_ + ", after " + std::to_string(spilled_) + " bytes: " + reason;
  return false;
}

}  // namespace smoothdae::adjoint
