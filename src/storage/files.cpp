#include "storage/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

namespace smoothdae::storage {
namespace {

struct Closer {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using File = std::unique_ptr<std::FILE, Closer>;

std::string failure(const char* action, const std::string& path) {
  const std::string reason = std::generic_category().message(errno);
  return std::string("could not ") + action + " \"" + path + "\": " + reason;
}

// A new name lasts only once its directory is on the disk. Not every file system can say so.
void flush_directory_of(const std::string& path) {
  const std::filesystem::path directory = std::filesystem::path(path).parent_path() / ".";
  if (const int handle = open(directory.c_str(), O_RDONLY | O_CLOEXEC); handle >= 0) {
    fsync(handle);
    close(handle);
  }
}

}  // namespace

std::string draft_of(const std::string& path) {
  return path + ".new";
}

bool has_draft(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(draft_of(path), ignored);
}

FileFailure write_draft(const std::string& path, std::span<const std::byte> bytes) {
  const std::string draft = draft_of(path);
  const File file(std::fopen(draft.c_str(), "wbe"));
  if (!file) {
    return failure("create", draft);
  }
  if (std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
      std::fflush(file.get()) != 0 || fsync(fileno(file.get())) != 0) {
    FileFailure what = failure("write", draft);
    discard_draft(path);
    return what;
  }
  flush_directory_of(path);
  return std::nullopt;
}

void discard_draft(const std::string& path) {
  unlink(draft_of(path).c_str());
}

FileFailure adopt_draft(const std::string& path) {
  if (std::rename(draft_of(path).c_str(), path.c_str()) != 0) {
    return failure("replace", path);
  }
  flush_directory_of(path);
  return std::nullopt;
}

FileFailure read_file(const std::string& path, Bytes& bytes) {
  bytes.clear();
  const File file(std::fopen(path.c_str(), "rbe"));
  if (!file) {
    return failure("open", path);
  }
  std::array<std::byte, BUFSIZ> piece{};
  while (std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
    const std::size_t count = std::fread(piece.data(), 1, piece.size(), file.get());
    bytes.insert(bytes.end(), piece.begin(), piece.begin() + count);
  }
  return std::ferror(file.get()) != 0 ? FileFailure(failure("read", path)) : std::nullopt;
}

}  // namespace smoothdae::storage
