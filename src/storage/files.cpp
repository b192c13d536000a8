#include "storage/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>
#include <utility>

namespace smoothdae::storage {
namespace {

namespace fs = std::filesystem;

struct Closer {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using File = std::unique_ptr<std::FILE, Closer>;

std::string failure(const char* action, const std::string& path, const std::string& reason) {
  return std::string("could not ") + action + " \"" + path + "\": " + reason;
}

std::string failure(const char* action, const std::string& path) {
  return failure(action, path, std::generic_category().message(errno));
}

// Where the links at the end of a path lead. Unlike std::filesystem::weakly_canonical, this follows
// a link to a file that does not exist yet. A loop of links gives one of them.
fs::path target_of(const std::string& path) {
  constexpr int most_links = 40;  // Linux follows no more.
  fs::path target = path;
  std::error_code ignored;
  for (int links = 0; links < most_links && fs::is_symlink(target, ignored); ++links) {
    target = target.parent_path() / fs::read_symlink(target, ignored);
  }
  return target;
}

FileFailure check_what_is_there(const std::string& path) {
  struct stat there {};
  if (stat(path.c_str(), &there) != 0) {
    return errno == ENOENT ? std::nullopt : FileFailure(failure("create", path));
  }
  if (!S_ISREG(there.st_mode)) {
    return failure("replace", path, "it is not a plain file");
  }
  return access(path.c_str(), W_OK) == 0 ? std::nullopt : FileFailure(failure("replace", path));
}

// A rename is durable only once the directory is synced. Some file systems refuse that, harmlessly.
bool rename_durably(const fs::path& from, const fs::path& to) {
  const fs::path directory = to.parent_path() / ".";
  if (std::rename(from.c_str(), to.c_str()) != 0) {
    return false;
  }
  if (const int handle = open(directory.c_str(), O_RDONLY | O_CLOEXEC); handle >= 0) {
    fsync(handle);
    close(handle);
  }
  return true;
}

// A new file beside the one at a path, which goes away again unless it is given a proper name.
class TemporaryFile {
 public:
  explicit TemporaryFile(std::string path) : path_(std::move(path)) {}
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  ~TemporaryFile() {
    if (handle_ >= 0) {
      close(handle_);
      if (!is_named_) {
        unlink(name_.c_str());
      }
    }
  }

  FileFailure create() {
    if (FileFailure refusal = check_what_is_there(path_)) {
      return refusal;
    }
    struct stat old {};
    const bool replaces = stat(path_.c_str(), &old) == 0;
    // Nobody else may open it before it has the old file's permissions.
    open_under_a_free_name(replaces ? 0600 : 0666);
    if (handle_ < 0) {
      return failure("create", path_);
    }
    if (replaces) {
      take_permissions_of(old);
    }
    return std::nullopt;
  }

  FileFailure write(std::span<const std::byte> bytes) const {
    while (!bytes.empty()) {
      const ssize_t count = ::write(handle_, bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) {
        return failure("write", path_);
      }
      bytes = bytes.subspan(count < 0 ? 0 : static_cast<std::size_t>(count));
    }
    return fsync(handle_) == 0 ? std::nullopt : FileFailure(failure("write", path_));
  }

  /// Renames the file. If `name` is a symbolic link, the link itself is replaced.
  bool name_it(const fs::path& name) { return is_named_ = rename_durably(name_, name); }

 private:
  // O_EXCL neither opens a file that exists nor follows a link.
  void open_under_a_free_name(mode_t mode) {
    const fs::path folder = target_of(path_).parent_path();
    for (int number = 0; number == 0 || (handle_ < 0 && errno == EEXIST); ++number) {
      name_ = folder / (".smoothdae-" + std::to_string(getpid()) + "-" + std::to_string(number));
      handle_ = open(name_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    }
  }

  // Only root can give a file away, and only a member can give it to a group. What the old group
  // was allowed must not pass to another. Some file systems have no permissions to set.
  void take_permissions_of(const struct stat& old) const {
    const bool has_its_group = fchown(handle_, old.st_uid, old.st_gid) == 0 ||
                               fchown(handle_, static_cast<uid_t>(-1), old.st_gid) == 0;
    fchmod(handle_, old.st_mode & (has_its_group ? 0777U : 0707U));
  }

  std::string path_;
  fs::path name_;
  int handle_ = -1;
  bool is_named_ = false;
};

// Stores the next version of the file at `path` under that name.
FileFailure write_as(const std::string& path, std::span<const std::byte> bytes,
                     const fs::path& name) {
  TemporaryFile file(path);
  FileFailure what = file.create();
  what = what ? what : file.write(bytes);
  return what || file.name_it(name) ? what : failure("create", name);
}

}  // namespace

FileFailure replace_file(const std::string& path, std::span<const std::byte> bytes) {
  return write_as(path, bytes, target_of(path));
}

FileFailure check_replaceable(const std::string& path) {
  return TemporaryFile(path).create();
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

std::string draft_of(const std::string& path) {
  return target_of(path).string() + ".new";
}

bool has_draft(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(fs::symlink_status(draft_of(path), ignored));
}

FileFailure write_draft(const std::string& path, std::span<const std::byte> bytes) {
  return write_as(path, bytes, draft_of(path));
}

void discard_draft(const std::string& path) {
  if (has_draft(path)) {
    unlink(draft_of(path).c_str());
  }
}

FileFailure adopt_draft(const std::string& path) {
  const FileFailure refusal = check_what_is_there(path);
  return refusal || rename_durably(draft_of(path), target_of(path)) ? refusal
                                                                    : failure("replace", path);
}

}  // namespace smoothdae::storage
